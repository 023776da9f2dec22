"""The calls of the API, and their deadlines."""

import math
import time
from dataclasses import dataclass
from typing import Generic, TypeVar

from google.protobuf.empty_pb2 import Empty
from google.protobuf.message import DecodeError, Message

from ._errors import LIMIT_EXCEEDED, TIMED_OUT, coded
from .v1 import blob_pb2, cypher_pb2

Reply = TypeVar("Reply", bound=Message)

# The server stops a statement at the deadline. A call waits this many seconds more, to hear that nothing was committed.
_GRACE = 1.0


@dataclass(frozen=True)
class Rpc(Generic[Reply]):
    path: str
    reply: type[Reply]

    def parse(self, data: bytes) -> Reply:
        """Stands outside gRPC, which would report a failure here as it does a broken connection."""
        try:
            return self.reply.FromString(data)
        except DecodeError as error:
            why = "the statement ran, but protobuf cannot read its reply. In Python it reads about 30 levels of maps, lists or operators"
            raise coded(LIMIT_EXCEEDED, why) from error


PING = Rpc("/grpc.health.v1.Health/Check", Empty)
EXECUTE = Rpc("/sett.v1.CypherService/Execute", cypher_pb2.ExecuteResponse)
STREAM = Rpc("/sett.v1.CypherService/ExecuteStream", cypher_pb2.ExecuteStreamResponse)
EXPLAIN = Rpc("/sett.v1.CypherService/Explain", cypher_pb2.ExplainResponse)
BEGIN = Rpc("/sett.v1.CypherService/Begin", cypher_pb2.BeginResponse)
COMMIT = Rpc("/sett.v1.CypherService/Commit", cypher_pb2.CommitResponse)
ROLLBACK = Rpc("/sett.v1.CypherService/Rollback", cypher_pb2.RollbackResponse)
UPLOAD = Rpc("/sett.v1.BlobService/UploadBlob", blob_pb2.UploadBlobResponse)
DOWNLOAD = Rpc("/sett.v1.BlobService/DownloadBlob", blob_pb2.DownloadBlobResponse)
DESCRIBE = Rpc("/sett.v1.BlobService/GetBlobMetadata", blob_pb2.GetBlobMetadataResponse)
DELETE = Rpc("/sett.v1.BlobService/DeleteBlob", blob_pb2.DeleteBlobResponse)


class Deadline:
    """So many seconds from now, or never, but no later than another."""

    def __init__(self, seconds: float | None, within: "Deadline | None" = None) -> None:
        self.end: float = min(math.inf if seconds is None else time.monotonic() + seconds, within.end if within else math.inf)

    def left(self) -> float | None:
        seconds = self.end - time.monotonic()
        if seconds <= 0:
            raise coded(TIMED_OUT, "the timeout ran out before the request was sent")
        return None if math.isinf(seconds) else seconds


@dataclass(eq=False)
class Node:
    """One of a client's addresses."""

    target: str
    reached: bool = False  # whether it answered the last call


@dataclass(frozen=True)
class Call(Generic[Reply]):
    rpc: Rpc[Reply]
    request: Message
    deadline: Deadline
    may_commit: bool = False
    pinned: Node | None = None  # where its transaction began

    def serialized(self) -> bytes:
        """A statement carries the time that is left when it is sent."""
        if isinstance(self.request, cypher_pb2.ExecuteRequest):
            self.request.timeout_ms = math.ceil((self.deadline.left() or 0) * 1000)
        return self.request.SerializeToString()

    def timeout(self) -> float | None:
        left = self.deadline.left()
        return left + _GRACE if left and self.rpc in (EXECUTE, STREAM, EXPLAIN) else left
