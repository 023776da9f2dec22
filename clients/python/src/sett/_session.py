"""All that Client and AsyncClient share. Nothing here waits or sends."""

import base64
import os
import random
import re
import threading
import time
from collections import deque
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import grpc
from google.protobuf.timestamp_pb2 import Timestamp

from ._errors import COMMUNICATION, NO_LEADER, OUTCOME_UNKNOWN, TERMINATED, TIMED_OUT, UNAVAILABLE, Error, coded, sent_by_server, unanswered
from ._results import Row, Summary, decode_rows, decode_summary
from ._rpc import BEGIN, COMMIT, PING, ROLLBACK, Call, Deadline, Node, Reply, Rpc
from ._values import encode_parameters
from .v1 import cypher_pb2 as pb

Parameters = Mapping[str, Any] | None

CHANNEL_OPTIONS = [
    ("grpc.max_receive_message_length", -1),
    ("grpc.keepalive_time_ms", 30_000),
    ("grpc.http2.max_pings_without_data", 0),
    ("grpc.initial_reconnect_backoff_ms", 100),
    ("grpc.max_reconnect_backoff_ms", 2000),
    ("grpc.use_local_subchannel_pool", 1),
    # A service configuration from DNS could have gRPC repeat calls.
    ("grpc.service_config_disable_resolution", 1),
]

# If a rollback takes more seconds, the server's idle timeout does the job.
_ROLLBACK_TIME = 5


@dataclass(frozen=True, kw_only=True)
class TLS:
    """PEM files. `ca` replaces gRPC's own list of authorities. `certificate` and `key` are for mutual TLS."""

    ca: str | os.PathLike[str] | None = None
    certificate: str | os.PathLike[str] | None = None
    key: str | os.PathLike[str] | None = None


@dataclass(frozen=True)
class View:
    """What a statement or a transaction may do, and must see."""

    read_only: bool = False
    local: bool = False
    after: datetime | None = None

    @property
    def writes(self) -> bool:
        return not (self.read_only or self.local)


def ping(deadline: Deadline) -> Call[Any]:
    return Call(PING, PING.reply(), deadline)


class Session:
    def __init__(
        self, address: str, auth: tuple[str, str] | None, token: str | Callable[[], str] | None, tls: TLS | bool, retry_for: float
    ) -> None:
        addresses = [one.strip() for one in address.split(",")]
        for one in addresses:
            if not re.fullmatch(r"(\[[^]/]+\]|[^:/]+):\d+", one):
                raise ValueError(f"the address must be HOST:PORT, such as 127.0.0.1:7080, not {one!r}")
        if auth and token:
            raise ValueError("pass auth or token, not both")
        self.nodes = [Node(f"dns:///{one}") for one in addresses]
        self.present = self.nodes[0]
        self.credentials = _credentials(TLS() if tls is True else tls) if tls else None
        self.bookmark: datetime | None = None
        self._auth, self._token, self._retry_for = auth, token, retry_for
        self._lock = threading.Lock()

    def channels(self, library: Any) -> dict[Node, Any]:
        """Returns a channel of grpc or of grpc.aio for each node. Each connects at its first call."""
        if self.credentials:
            return {node: library.secure_channel(node.target, self.credentials, CHANNEL_OPTIONS) for node in self.nodes}
        return {node: library.insecure_channel(node.target, CHANNEL_OPTIONS) for node in self.nodes}

    def metadata(self) -> tuple[tuple[str, str], ...]:
        if self._auth:
            user, password = self._auth
            return (("authorization", "Basic " + base64.b64encode(f"{user}:{password}".encode()).decode()),)
        if self._token:
            return (("authorization", "Bearer " + (self._token() if callable(self._token) else self._token).strip()),)
        return ()

    def ping_before(self, call: Call[Any], node: Node) -> Call[Any] | None:
        """gRPC does not say whether a failed request was sent, and a server that is down must not look like a lost commit.

        The nodes of a cluster come and go, so there an earlier answer proves nothing.
        """
        return ping(call.deadline) if call.may_commit and (len(self.nodes) > 1 or not node.reached) else None

    @contextmanager
    def calling(self, node: Node, may_commit: bool = False) -> Iterator[None]:
        """Turns gRPC's errors into ours, and moves on to the next node if the fault may be this one's."""
        try:
            yield
        except grpc.RpcError as error:
            sent = sent_by_server(error)
            node.reached = sent is not None
            failure = sent or unanswered(error.code(), error.details(), may_commit)
            if failure.code in (COMMUNICATION, NO_LEADER, UNAVAILABLE, OUTCOME_UNKNOWN, TIMED_OUT) and self.present is node:
                self.present = self.nodes[(self.nodes.index(node) + 1) % len(self.nodes)]
            raise failure from None
        node.reached = True

    def may_go_elsewhere(self, call: Call[Any], error: Error) -> bool:
        """Whether a call is sure to have done nothing, and another node could do better."""
        return len(self.nodes) > 1 and not call.pinned and error.code in (COMMUNICATION, NO_LEADER)

    def observe(self, timestamp: datetime) -> None:
        with self._lock:
            self.bookmark = max(timestamp, self.bookmark or timestamp)

    def statement(self, rpc: Rpc[Reply], query: str, parameters: Parameters, deadline: Deadline, view: View) -> Call[Reply]:
        return Call(rpc, _request(query, parameters, **self._fields(view)), deadline, may_commit=view.writes)

    def begin(self, deadline: Deadline, view: View) -> Call[pb.BeginResponse]:
        return Call(BEGIN, pb.BeginRequest(**self._fields(view)), deadline)

    def pauses(self, deadline: Deadline) -> Iterator[float]:
        """Returns the seconds to wait before each further attempt, for as long as there is time."""
        end = min(time.monotonic() + self._retry_for, deadline.end)

        def pauses(longest: float) -> Iterator[float]:
            while time.monotonic() + (pause := random.uniform(0, longest)) < end:
                yield pause
                longest = min(2 * longest, 1)

        return pauses(0.01)

    def _fields(self, view: View) -> dict[str, Any]:
        return {"read_only": not view.writes, "local": view.local, "after": self._after(view.after)}

    def _after(self, wish: datetime | None) -> Timestamp | None:
        if wish and wish.tzinfo is None:
            raise ValueError("after must have a time zone. Pass a bookmark or a timestamp as it is")
        if not (latest := max(filter(None, (wish, self.bookmark)), default=None)):
            return None
        after = Timestamp()
        after.FromDatetime(latest)
        return after


def _credentials(tls: TLS) -> grpc.ChannelCredentials:
    if bool(tls.certificate) != bool(tls.key):
        raise ValueError("a client certificate and its key go together")
    ca, key, certificate = (Path(path).read_bytes() if path else None for path in (tls.ca, tls.key, tls.certificate))
    return grpc.ssl_channel_credentials(ca, key, certificate)


def _request(query: str, parameters: Parameters, **fields: Any) -> pb.ExecuteRequest:
    """The requests of Execute, ExecuteStream and Explain are the same on the wire."""
    request = pb.ExecuteRequest(query=query, **fields)
    encode_parameters(parameters or {}, request.parameters)
    return request


class StreamState:
    """A result that is still coming."""

    def __init__(self, session: Session, node: Node, may_commit: bool, cancel: Callable[[], object]) -> None:
        self.columns: tuple[str, ...] = ()
        self.pending: deque[Row] = deque()
        self.summary: Summary | None = None
        self.ended = False
        self.error: BaseException | None = None
        self._session, self._node, self._may_commit, self._cancel = session, node, may_commit, cancel

    @contextmanager
    def receiving(self) -> Iterator[None]:
        """Keeps an error until the rows before it have been read."""
        try:
            with self._session.calling(self._node, self._may_commit):
                yield
        except Exception as error:
            self.end(error)
        except BaseException:
            self.end(coded(TERMINATED, "the statement was interrupted"))
            raise

    def take(self, m: pb.ExecuteStreamResponse | None) -> None:
        if m is None:
            raise unanswered(grpc.StatusCode.UNAVAILABLE, "the result ended before its summary", self._may_commit)
        self.columns = self.columns or tuple(m.columns)
        self.pending.extend(decode_rows(self.columns, m.rows))
        if m.HasField("summary"):
            self.summary = decode_summary(m.summary)
            self._session.observe(self.summary.timestamp)
            self.end()

    def end(self, error: BaseException | None = None) -> None:
        if not self.ended:
            self.ended, self.error = True, error
            self._cancel()

    def check(self) -> None:
        if self.error:
            raise self.error


class TransactionState:
    """An open transaction. After one failure it can only be rolled back, so half of the work is never committed."""

    def __init__(self, session: Session, node: Node, transaction_id: str, deadline: Deadline, writes: bool) -> None:
        self.ended = False
        self._failure: Exception | None = None
        self._session, self._node, self._id, self._deadline, self._writes = session, node, transaction_id, deadline, writes

    @contextmanager
    def step(self) -> Iterator[None]:
        if self.ended:
            raise coded("Neo.ClientError.Transaction.TransactionNotFound", "the transaction has ended. Begin another")
        if self._failure:
            raise self._failure
        try:
            yield
        except BaseException as error:
            self._failure = error if isinstance(error, Exception) else coded(TERMINATED, "a statement was interrupted")
            raise

    def statement(self, rpc: Rpc[Reply], query: str, parameters: Parameters, timeout: float | None) -> Call[Reply]:
        deadline = Deadline(timeout, self._deadline)
        return Call(rpc, _request(query, parameters, transaction_id=self._id), deadline, pinned=self._node)

    def commit(self) -> Call[pb.CommitResponse]:
        self._deadline.left()
        self.ended = True
        return Call(COMMIT, pb.CommitRequest(transaction_id=self._id), self._deadline, may_commit=self._writes, pinned=self._node)

    def committed(self, reply: pb.CommitResponse) -> datetime:
        timestamp = reply.timestamp.ToDatetime(UTC)
        self._session.observe(timestamp)
        return timestamp

    def rollback(self, stream: StreamState | None) -> Call[pb.RollbackResponse]:
        self.ended = True
        if stream:
            stream.end(coded(TERMINATED, "the transaction was rolled back"))
        return Call(ROLLBACK, pb.RollbackRequest(transaction_id=self._id), Deadline(_ROLLBACK_TIME), pinned=self._node)
