"""Cuts blobs into messages, and checks them against their ids."""

import hashlib
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import IO, Any

import grpc

from ._errors import coded
from ._rpc import DOWNLOAD, UPLOAD, Call, Deadline, Node
from ._session import Session
from .v1 import blob_pb2 as pb

Content = bytes | bytearray | memoryview | IO[bytes] | Iterable[bytes]

_CHUNK = 256 << 10


@dataclass(frozen=True, slots=True)
class Blob:
    """Describes stored bytes. Its id is their SHA-256 in hexadecimal, and is what a BLOB property holds."""

    id: str
    size: int
    content_type: str
    created: datetime


def decode_blob(m: pb.Blob) -> Blob:
    return Blob(m.id, m.size, m.content_type, m.created.ToDatetime(UTC))


def pieces_of(content: Content) -> Iterator[bytes]:
    if isinstance(content, str):
        raise TypeError("a blob holds bytes. Encode the str, or open the file that it names")
    if isinstance(content, bytes | bytearray | memoryview):
        return iter([bytes(content)])
    if hasattr(content, "read"):
        return iter(lambda: content.read(_CHUNK), b"")
    return iter(content)


class Upload:
    """Starts an upload. gRPC reads the pieces in a thread of its own."""

    def __init__(
        self, channel: grpc.Channel, session: Session, node: Node, pieces: Iterator[bytes], content_type: str, deadline: Deadline
    ) -> None:
        self._session, self._node = session, node
        self._failure: Exception | None = None
        method: Any = channel.stream_unary(UPLOAD.path)
        messages = (m.SerializeToString() for m in self._messages(pieces, content_type))
        self.call = method.future(messages, deadline.left(), session.metadata())

    def _messages(self, pieces: Iterator[bytes], content_type: str) -> Iterator[pb.UploadBlobRequest]:
        digest = hashlib.sha256()
        try:
            yield pb.UploadBlobRequest(content_type=content_type)
            for piece in pieces:
                digest.update(piece)
                for start in range(0, len(piece), _CHUNK):
                    yield pb.UploadBlobRequest(chunk=bytes(piece[start : start + _CHUNK]))
            yield pb.UploadBlobRequest(expected_id=digest.hexdigest())
        except Exception as error:
            self._failure = error  # gRPC cancels the call, so nothing is stored, and drops the exception
            raise

    def result(self) -> Blob:
        try:
            with self._session.calling(self._node):
                return decode_blob(UPLOAD.parse(self.call.result()).blob)
        except Exception as error:
            raise self._failure or error from None
        finally:
            self.call.cancel()


class Download:
    def __init__(self, blob_id: str, offset: int, length: int | None, timeout: float | None) -> None:
        if length == 0:
            raise ValueError("length must be positive. Leave it out for all that follows the offset")
        self.call = Call(DOWNLOAD, pb.DownloadBlobRequest(id=blob_id, offset=offset, length=length), Deadline(timeout))
        self._id, self._whole, self._sum = blob_id, not offset and not length, hashlib.sha256()

    def take(self, data: bytes) -> bytes:
        chunk = DOWNLOAD.parse(data).chunk
        self._sum.update(chunk)
        return chunk

    def check(self) -> None:
        if self._whole and self._sum.hexdigest() != self._id:
            raise coded("Neo.DatabaseError.General.StorageDamageDetected", f"what came is not the content of the blob {self._id}")
