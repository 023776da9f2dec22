package sett

import (
	"crypto/aes"
	"crypto/cipher"
	"crypto/hkdf"
	"crypto/hmac"
	"crypto/sha256"
	"encoding/base64"
	"encoding/hex"
	"errors"
	"unicode/utf8"
)

// sealVersion starts a ciphertext, and is its associated data. The nonce, the encrypted text and the tag follow.
const sealVersion = 1

// EncryptedField encrypts the texts of one property, so that the server can match them and cannot read them. The
// Python and TypeScript clients use the same format. It is safe for concurrent use.
type EncryptedField struct {
	seal     cipher.AEAD
	tokenKey []byte
}

// NewEncryptedField takes 32 secret random bytes, and a name for the property, such as "Patient.ssn". Each name
// gets keys of its own, so the name must never change.
func NewEncryptedField(key []byte, name string) (*EncryptedField, error) {
	if len(key) != 32 || name == "" {
		return nil, argumentErrorf("an encrypted field needs a key of 32 random bytes, and a name")
	}
	keys, err := hkdf.Key(sha256.New, key, nil, "sett encrypted field "+name, 64)
	if err != nil {
		return nil, err
	}
	block, err := aes.NewCipher(keys[:32])
	if err != nil {
		return nil, err
	}
	seal, err := cipher.NewGCMWithRandomNonce(block)
	return &EncryptedField{seal, keys[32:]}, err
}

// Token returns what encrypted_match takes to find a text.
func (f *EncryptedField) Token(text string) string {
	mac := hmac.New(sha256.New, f.tokenKey)
	mac.Write([]byte(text))
	return hex.EncodeToString(mac.Sum(nil))
}

// Encrypt returns the value to store for a text, which must be UTF-8.
func (f *EncryptedField) Encrypt(text string) (map[string]any, error) {
	if !utf8.ValidString(text) {
		return nil, argumentErrorf("only valid UTF-8 can be encrypted. Put other bytes in base64 first")
	}
	return map[string]any{"ciphertext": f.seal.Seal([]byte{sealVersion}, nil, []byte(text), []byte{sealVersion}), "token": f.Token(text)}, nil
}

// Decrypt returns the text of a stored value.
func (f *EncryptedField) Decrypt(stored any) (string, error) {
	entries, _ := stored.(map[string]any)
	text, err := f.open(entries["ciphertext"])
	if err != nil || entries["token"] != f.Token(string(text)) {
		return "", argumentErrorf("the value cannot be decrypted: it was not encrypted with this key and name, or it has been changed")
	}
	return string(text), nil
}

func (f *EncryptedField) open(ciphertext any) (text []byte, err error) {
	sealed, _ := ciphertext.([]byte)
	if encoded, ok := ciphertext.(string); ok {
		sealed, err = base64.StdEncoding.DecodeString(encoded)
	}
	if err != nil || len(sealed) == 0 || sealed[0] != sealVersion {
		return nil, errors.ErrUnsupported
	}
	return f.seal.Open(nil, nil, sealed[1:], sealed[:1])
}
