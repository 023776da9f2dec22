"""Errors with status codes, and what a call that got no answer means."""

from typing import Any, NamedTuple

import grpc
from google.protobuf import any_pb2, empty_pb2
from google.protobuf.unknown_fields import UnknownFieldSet

from .v1 import status_pb2

COMMUNICATION = "Neo.TransientError.Network.CommunicationError"
LIMIT_EXCEEDED = "Neo.ClientError.General.LimitExceeded"
NO_LEADER = "Neo.TransientError.Cluster.NoLeaderAvailable"
OUTCOME_UNKNOWN = "Neo.DatabaseError.Transaction.TransactionCommitFailed"
TERMINATED = "Neo.ClientError.Transaction.TransactionTerminated"
TIMED_OUT = "Neo.ClientError.Transaction.TransactionTimedOut"
UNAVAILABLE = "Neo.TransientError.General.DatabaseUnavailable"

_UNANSWERED = {
    grpc.StatusCode.CANCELLED: TERMINATED,
    grpc.StatusCode.DEADLINE_EXCEEDED: TIMED_OUT,
    grpc.StatusCode.RESOURCE_EXHAUSTED: LIMIT_EXCEEDED,
    grpc.StatusCode.UNIMPLEMENTED: "Neo.ClientError.Request.RouteNotFound",
}


class Position(NamedTuple):
    """A place in a query. Both numbers start at 1."""

    line: int
    column: int


class Error(Exception):
    """A failure with a status code, such as Neo.ClientError.Statement.SyntaxError."""

    def __init__(self, code: str, message: str, position: Position | None = None) -> None:
        super().__init__(code, message, position)
        self.code, self.message, self.position = code, message, position

    def __str__(self) -> str:
        place = f" (line {self.position.line}, column {self.position.column})" if self.position else ""
        return f"{self.code}: {self.message}{place}"


class ClientError(Error):
    """The request is at fault."""


class TransientError(Error):
    """The transaction may succeed if all of it is run again."""


class DatabaseError(Error):
    """The server is at fault."""


class OutcomeUnknownError(DatabaseError):
    """A write may or may not have committed. Find out before you send it again."""


def coded(code: str, message: str, position: Position | None = None) -> Error:
    if code == OUTCOME_UNKNOWN:
        return OutcomeUnknownError(code, message, position)
    if code.startswith("Neo.TransientError."):
        return TransientError(code, message, position)
    return (ClientError if code.startswith("Neo.ClientError.") else DatabaseError)(code, message, position)


def position_of(m: status_pb2.Position) -> Position | None:
    return Position(m.line, m.column) if m.line else None


def sent_by_server(error: grpc.RpcError) -> Error | None:
    trailers: Any = error.trailing_metadata() or ()
    status = next((content for key, content in trailers if key == "grpc-status-details-bin"), b"")
    # This is a google.rpc.Status, whose field 3 has the details. Reading it as unknown fields saves a dependency.
    fields: Any = UnknownFieldSet(empty_pb2.Empty.FromString(status))
    for field in fields:
        detail = status_pb2.Error()
        if field.field_number == 3 and any_pb2.Any.FromString(field.data).Unpack(detail):
            return coded(detail.code, detail.message, position_of(detail.position))
    return None


def unanswered(status: grpc.StatusCode, why: str | None, may_commit: bool) -> Error:
    if may_commit:
        return coded(OUTCOME_UNKNOWN, f"the call broke off ({why}). If it writes, check whether it has committed before you send it again")
    if status in _UNANSWERED:
        return coded(_UNANSWERED[status], f"the call broke off ({why})")
    advice = "Check that it is running, that the address is its gRPC door, and that both or neither use TLS"
    return coded(COMMUNICATION, f"the server did not answer ({why}). {advice}")
