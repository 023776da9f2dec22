"""Encrypts properties, in the format that the Go and TypeScript clients share."""

import base64
import hmac
import os
from collections.abc import Mapping
from typing import Any

from cryptography.exceptions import InvalidTag
from cryptography.hazmat.primitives.ciphers.aead import AESGCM
from cryptography.hazmat.primitives.hashes import SHA256
from cryptography.hazmat.primitives.kdf.hkdf import HKDF

# This starts a ciphertext, and is its associated data. The nonce, the encrypted text and the tag follow.
_VERSION = b"\x01"


class EncryptedField:
    """Encrypts the texts of one property, so that the server can match them and cannot read them.

    `key` is 32 secret random bytes. Each `name`, such as "Patient.ssn", gets keys of its own, so it must never change.
    """

    def __init__(self, key: bytes, name: str) -> None:
        if len(key) != 32 or not name:
            raise ValueError("an encrypted field needs a key of 32 random bytes, and a name")
        keys = HKDF(SHA256(), 64, None, f"sett encrypted field {name}".encode()).derive(key)
        self._cipher, self._token_key = AESGCM(keys[:32]), keys[32:]

    def token(self, text: str) -> str:
        """Returns what encrypted_match takes to find a text."""
        return hmac.digest(self._token_key, text.encode(), "sha256").hex()

    def encrypt(self, text: str) -> dict[str, Any]:
        """Returns the value to store."""
        nonce = os.urandom(12)
        return {"ciphertext": _VERSION + nonce + self._cipher.encrypt(nonce, text.encode(), _VERSION), "token": self.token(text)}

    def decrypt(self, stored: Mapping[str, Any]) -> str:
        """Returns the text of a stored value, or raises ValueError."""
        try:
            sealed = stored["ciphertext"]
            if isinstance(sealed, str):
                sealed = base64.b64decode(sealed, validate=True)
            text = self._cipher.decrypt(sealed[1:13], sealed[13:], _VERSION).decode()
            if sealed[:1] == _VERSION and hmac.compare_digest(stored["token"], self.token(text)):
                return text
        except (InvalidTag, KeyError, TypeError, ValueError):
            pass
        raise ValueError("the value cannot be decrypted: it was not encrypted with this key and name, or it has been changed")
