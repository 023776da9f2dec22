"""The client that blocks. _async_client.py mirrors it, and both leave every decision to _session.py."""

import inspect
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from datetime import datetime
from typing import Any, Self, TypeVar

import grpc

from ._blobs import Blob, Content, Download, Upload, decode_blob, pieces_of
from ._errors import TransientError
from ._results import Explanation, Result, Row, Suggestion, Summary, decode_explanation, decode_result
from ._rpc import DELETE, DESCRIBE, EXECUTE, EXPLAIN, STREAM, Call, Deadline, Node, Reply
from ._session import TLS, Parameters, Session, StreamState, TransactionState, View, ping
from .v1 import blob_pb2, cypher_pb2

T = TypeVar("T")


class Client:
    """A connection to the HOST:PORT of a server's gRPC door, made at the first call. Threads can share it.

    For a cluster, give the addresses of its nodes with commas between. A call that is sure to have done nothing,
    because its node is down or has no leader, then goes to the next.

    `auth` is a user and a password. `token` is a bearer token, or a function that gives the current one. `retry_for`
    is how many seconds `transact` goes on starting new attempts, and any call goes on trying other addresses.

    Its methods share these keywords. `timeout` is in seconds, for the whole call. `read_only` has the server refuse
    writes. `local` does too, and lets a node of a cluster answer from what it has, which includes all that this client
    has seen. `after` is a timestamp whose commit the call must see, such as another client's bookmark.
    """

    def __init__(
        self,
        address: str = "127.0.0.1:7080",
        *,
        auth: tuple[str, str] | None = None,
        token: str | Callable[[], str] | None = None,
        tls: TLS | bool = False,
        retry_for: float = 30,
    ) -> None:
        self._session = Session(address, auth, token, tls, retry_for)
        self._channels = self._session.channels(grpc)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        for channel in self._channels.values():
            channel.close()

    @property
    def bookmark(self) -> datetime | None:
        """The latest timestamp that the client has seen."""
        return self._session.bookmark

    def execute(
        self,
        query: str,
        parameters: Parameters = None,
        *,
        read_only: bool = False,
        local: bool = False,
        timeout: float | None = None,
        after: datetime | None = None,
    ) -> Result:
        """Runs a statement that commits by itself, and returns its whole result."""
        call = self._session.statement(EXECUTE, query, parameters, Deadline(timeout), View(read_only, local, after))
        result = decode_result(self._unary(call))
        self._session.observe(result.summary.timestamp)
        return result

    def stream(
        self,
        query: str,
        parameters: Parameters = None,
        *,
        read_only: bool = False,
        local: bool = False,
        timeout: float | None = None,
        after: datetime | None = None,
    ) -> "Stream":
        """Is `execute` with rows as they come, and no limit on their number."""
        return self._stream(self._session.statement(STREAM, query, parameters, Deadline(timeout), View(read_only, local, after)))

    def explain(self, query: str, parameters: Parameters = None, *, timeout: float | None = None) -> Explanation:
        """Plans a statement and advises on it. It runs nothing."""
        call = self._session.statement(EXPLAIN, query, parameters, Deadline(timeout), View())
        return decode_explanation(self._unary(replace(call, may_commit=False)))

    def suggest(self, query: str, parameters: Parameters = None, *, timeout: float | None = None) -> tuple[Suggestion, ...]:
        """Returns only the advice of `explain`."""
        return self.explain(query, parameters, timeout=timeout).suggestions

    def transact(
        self,
        work: Callable[["Transaction"], T],
        *,
        read_only: bool = False,
        local: bool = False,
        timeout: float | None = None,
        after: datetime | None = None,
    ) -> T:
        """Runs `work` in a transaction, commits, and returns what it returned.

        After a TransientError it runs `work` again in a new one, so `work` must have no other effect.
        """
        deadline = Deadline(timeout)
        pauses = self._session.pauses(deadline)
        while True:
            try:
                with self._begin(deadline, View(read_only, local, after)) as tx:
                    outcome = work(tx)
                    if inspect.iscoroutine(outcome) or inspect.isgenerator(outcome):
                        outcome.close()
                        raise TypeError("the function must do its work before it returns. For async def, use AsyncClient")
                    return outcome
            except TransientError:
                if (pause := next(pauses, None)) is None:
                    raise
            time.sleep(pause)

    def begin(
        self, *, read_only: bool = False, local: bool = False, timeout: float | None = None, after: datetime | None = None
    ) -> "Transaction":
        """Opens a transaction that nothing runs again. Prefer `transact`."""
        return self._begin(Deadline(timeout), View(read_only, local, after))

    def upload_blob(self, content: Content, content_type: str = "", *, timeout: float | None = None) -> Blob:
        """Stores bytes, a binary file or an iterable of bytes, whole or not at all. Doing it again does no harm."""
        pieces, deadline = pieces_of(content), Deadline(timeout)
        node = self._reach(deadline)
        return Upload(self._channels[node], self._session, node, pieces, content_type, deadline).result()

    def download_blob(self, blob_id: str, *, offset: int = 0, length: int | None = None, timeout: float | None = None) -> Iterator[bytes]:
        """Yields a blob in pieces. A whole one is checked against its id at the end."""
        download = Download(blob_id, offset, length, timeout)
        node = self._reach(download.call.deadline)
        replies = self._start(self._channels[node].unary_stream, download.call, node)
        try:
            with self._session.calling(node):
                yield from map(download.take, replies)
        finally:
            replies.cancel()
        download.check()

    def describe_blob(self, blob_id: str, *, timeout: float | None = None) -> Blob:
        return decode_blob(self._unary(Call(DESCRIBE, blob_pb2.GetBlobMetadataRequest(id=blob_id), Deadline(timeout))).blob)

    def delete_blob(self, blob_id: str, *, timeout: float | None = None) -> None:
        """Fails while a property refers to the blob."""
        self._unary(Call(DELETE, blob_pb2.DeleteBlobRequest(id=blob_id), Deadline(timeout), may_commit=True))

    def _begin(self, deadline: Deadline, view: View) -> "Transaction":
        call = self._session.begin(deadline, view)
        node, reply = self._on_node(call, lambda node: self._exchange(call, node))
        return Transaction(self, TransactionState(self._session, node, reply.transaction_id, deadline, view.writes))

    def _on_node(self, call: Call[Any], attempt: Callable[[Node], T]) -> tuple[Node, T]:
        pauses = self._session.pauses(call.deadline)
        while True:
            node = call.pinned or self._session.present
            try:
                return node, attempt(node)
            except TransientError as error:
                if not self._session.may_go_elsewhere(call, error) or (pause := next(pauses, None)) is None:
                    raise
            time.sleep(pause)

    def _reach(self, deadline: Deadline) -> Node:
        """Finds a node that answers, for a transfer that cannot start again."""
        call = ping(deadline)
        return self._on_node(call, lambda node: self._exchange(call, node))[0] if len(self._channels) > 1 else self._session.present

    def _start(self, kind: Callable[[str], Any], call: Call[Any], node: Node) -> Any:
        if first := self._session.ping_before(call, node):
            self._exchange(first, node)
        return kind(call.rpc.path)(call.serialized(), timeout=call.timeout(), metadata=self._session.metadata())

    def _exchange(self, call: Call[Reply], node: Node) -> Reply:
        with self._session.calling(node, call.may_commit):
            return call.rpc.parse(self._start(self._channels[node].unary_unary, call, node))

    def _unary(self, call: Call[Reply]) -> Reply:
        return self._on_node(call, lambda node: self._exchange(call, node))[1]

    def _stream(self, call: Call[cypher_pb2.ExecuteStreamResponse]) -> "Stream":
        def start(node: Node) -> Stream:
            replies = self._start(self._channels[node].unary_stream, call, node)
            stream = Stream(StreamState(self._session, node, call.may_commit, replies.cancel), replies, call.pinned is not None)
            stream._receive()
            stream._state.check()
            return stream

        return self._on_node(call, start)[1]


class Stream:
    """An iterator over a result that is still coming. It raises if the result is not whole. To stop early, use `with`."""

    def __init__(self, state: StreamState, replies: Iterator[bytes], in_transaction: bool) -> None:
        self._state, self._replies, self._in_transaction = state, replies, in_transaction

    @property
    def columns(self) -> tuple[str, ...]:
        return self._state.columns

    @property
    def summary(self) -> Summary | None:
        """What the statement did, or None until its last row has come."""
        return self._state.summary

    def __iter__(self) -> Self:
        return self

    def __next__(self) -> Row:
        while not self._state.pending:
            if self._state.ended:
                self._state.check()
                raise StopIteration
            self._receive()
        return self._state.pending.popleft()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        """Drops the unread rows. It cancels a statement that runs by itself, and waits for one in a transaction."""
        self._state.pending.clear()
        while self._in_transaction and not self._state.ended:
            self._receive()
            self._state.pending.clear()
        self._state.end()

    def _receive(self) -> None:
        with self._state.receiving():
            data = next(self._replies, None)
            self._state.take(None if data is None else STREAM.parse(data))


class Transaction:
    """An open transaction, for one thread. At the end of `with` it commits, or rolls back after an exception.

    Once one of its statements has failed, all that follow and its commit raise the same error.
    """

    def __init__(self, client: Client, state: TransactionState) -> None:
        self._client, self._state = client, state
        self._stream: Stream | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, raised: type[BaseException] | None, *_: object) -> None:
        if raised or self._state.ended:
            self.rollback()
        else:
            self.commit()

    def execute(self, query: str, parameters: Parameters = None, *, timeout: float | None = None) -> Result:
        with self._state.step():
            self._settle()
            return decode_result(self._client._unary(self._state.statement(EXECUTE, query, parameters, timeout)))

    def stream(self, query: str, parameters: Parameters = None, *, timeout: float | None = None) -> Stream:
        """Rows that are unread at the transaction's next call are kept in memory."""
        with self._state.step():
            self._settle()
            self._stream = self._client._stream(self._state.statement(STREAM, query, parameters, timeout))
            return self._stream

    def commit(self) -> datetime:
        """Returns the timestamp of the commit, which is then on disk."""
        try:
            with self._state.step():
                self._settle()
                return self._state.committed(self._client._unary(self._state.commit()))
        finally:
            self.rollback()

    def rollback(self) -> None:
        """Discards the transaction unless it has ended. It cannot fail: what is never committed has no effect."""
        if not self._state.ended:
            with suppress(Exception):
                self._client._unary(self._state.rollback(self._stream._state if self._stream else None))

    def _settle(self) -> None:
        if self._stream:
            while not self._stream._state.ended:
                self._stream._receive()
            self._stream._state.check()
