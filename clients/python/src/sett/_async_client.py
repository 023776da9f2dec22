"""The client for asyncio. It mirrors _client.py, which has the documentation of each method."""

import asyncio
from collections.abc import AsyncIterable, AsyncIterator, Awaitable, Callable, Generator, Iterator
from contextlib import AbstractAsyncContextManager, asynccontextmanager, suppress
from dataclasses import replace
from datetime import datetime
from functools import cached_property
from typing import Any, Generic, Self, TypeVar

import grpc.aio

from ._blobs import Blob, Content, Download, Upload, decode_blob, pieces_of
from ._errors import TransientError
from ._results import Explanation, Result, Row, Suggestion, Summary, decode_explanation, decode_result
from ._rpc import DELETE, DESCRIBE, EXECUTE, EXPLAIN, STREAM, Call, Deadline, Node, Reply
from ._session import TLS, Parameters, Session, StreamState, TransactionState, View, ping
from .v1 import blob_pb2, cypher_pb2

T = TypeVar("T")
Resource = TypeVar("Resource", bound=AbstractAsyncContextManager[Any, None])


class Opening(Generic[Resource]):
    """What is about to be opened. Await it, or enter it with `async with`."""

    def __init__(self, opening: Awaitable[Resource]) -> None:
        self._opening = opening

    def __await__(self) -> Generator[Any, None, Resource]:
        return self._opening.__await__()

    async def __aenter__(self) -> Resource:
        self._opened = await self._opening
        return self._opened

    async def __aexit__(self, *outcome: Any) -> None:
        await self._opened.__aexit__(*outcome)


class AsyncClient:
    """Client for asyncio. The tasks of one event loop can share it.

    Cancelling a task cancels its call. If that may commit, its outcome is then unknown.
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
        # grpc.aio loses the server's error if that comes in the middle of a write. These connect at the first upload.
        self._uploads = self._session.channels(grpc)

    @cached_property
    def _channels(self) -> dict[Node, Any]:
        """Are made at the first call, because they belong to the loop that is running then."""
        return self._session.channels(grpc.aio)

    async def __aenter__(self) -> Self:
        return self

    async def __aexit__(self, *_: object) -> None:
        await self.close()

    async def close(self) -> None:
        for node in self._session.nodes:
            self._uploads[node].close()
            await self._channels[node].close()

    @property
    def bookmark(self) -> datetime | None:
        return self._session.bookmark

    async def execute(
        self,
        query: str,
        parameters: Parameters = None,
        *,
        read_only: bool = False,
        local: bool = False,
        timeout: float | None = None,
        after: datetime | None = None,
    ) -> Result:
        call = self._session.statement(EXECUTE, query, parameters, Deadline(timeout), View(read_only, local, after))
        result = decode_result(await self._unary(call))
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
    ) -> Opening["AsyncStream"]:
        call = self._session.statement(STREAM, query, parameters, Deadline(timeout), View(read_only, local, after))
        return Opening(self._stream(call))

    async def explain(self, query: str, parameters: Parameters = None, *, timeout: float | None = None) -> Explanation:
        call = self._session.statement(EXPLAIN, query, parameters, Deadline(timeout), View())
        return decode_explanation(await self._unary(replace(call, may_commit=False)))

    async def suggest(self, query: str, parameters: Parameters = None, *, timeout: float | None = None) -> tuple[Suggestion, ...]:
        return (await self.explain(query, parameters, timeout=timeout)).suggestions

    async def transact(
        self,
        work: Callable[["AsyncTransaction"], Awaitable[T]],
        *,
        read_only: bool = False,
        local: bool = False,
        timeout: float | None = None,
        after: datetime | None = None,
    ) -> T:
        deadline = Deadline(timeout)
        pauses = self._session.pauses(deadline)
        while True:
            try:
                async with await self._begin(deadline, View(read_only, local, after)) as tx:
                    return await work(tx)
            except TransientError:
                if (pause := next(pauses, None)) is None:
                    raise
            await asyncio.sleep(pause)

    def begin(
        self, *, read_only: bool = False, local: bool = False, timeout: float | None = None, after: datetime | None = None
    ) -> Opening["AsyncTransaction"]:
        return Opening(self._begin(Deadline(timeout), View(read_only, local, after)))

    async def upload_blob(self, content: Content | AsyncIterable[bytes], content_type: str = "", *, timeout: float | None = None) -> Blob:
        loop, ended = asyncio.get_running_loop(), asyncio.Event()
        pieces = _from_the_loop(aiter(content), loop) if isinstance(content, AsyncIterable) else pieces_of(content)
        deadline = Deadline(timeout)
        node = await self._reach(deadline)
        upload = Upload(self._uploads[node], self._session, node, pieces, content_type, deadline)
        upload.call.add_done_callback(lambda _: loop.call_soon_threadsafe(ended.set))
        try:
            await ended.wait()
            return upload.result()
        finally:
            upload.call.cancel()

    async def download_blob(
        self, blob_id: str, *, offset: int = 0, length: int | None = None, timeout: float | None = None
    ) -> AsyncIterator[bytes]:
        download = Download(blob_id, offset, length, timeout)
        node = await self._reach(download.call.deadline)
        replies = await self._start(self._channels[node].unary_stream, download.call, node)
        try:
            with self._session.calling(node):
                async for data in replies:
                    yield download.take(data)
        finally:
            replies.cancel()
        download.check()

    async def describe_blob(self, blob_id: str, *, timeout: float | None = None) -> Blob:
        return decode_blob((await self._unary(Call(DESCRIBE, blob_pb2.GetBlobMetadataRequest(id=blob_id), Deadline(timeout)))).blob)

    async def delete_blob(self, blob_id: str, *, timeout: float | None = None) -> None:
        await self._unary(Call(DELETE, blob_pb2.DeleteBlobRequest(id=blob_id), Deadline(timeout), may_commit=True))

    async def _begin(self, deadline: Deadline, view: View) -> "AsyncTransaction":
        call = self._session.begin(deadline, view)
        node, reply = await self._on_node(call, lambda node: self._exchange(call, node))
        return AsyncTransaction(self, TransactionState(self._session, node, reply.transaction_id, deadline, view.writes))

    async def _on_node(self, call: Call[Any], attempt: Callable[[Node], Awaitable[T]]) -> tuple[Node, T]:
        pauses = self._session.pauses(call.deadline)
        while True:
            node = call.pinned or self._session.present
            try:
                return node, await attempt(node)
            except TransientError as error:
                if not self._session.may_go_elsewhere(call, error) or (pause := next(pauses, None)) is None:
                    raise
            await asyncio.sleep(pause)

    async def _reach(self, deadline: Deadline) -> Node:
        call = ping(deadline)
        return (await self._on_node(call, lambda node: self._exchange(call, node)))[0] if len(self._channels) > 1 else self._session.present

    async def _start(self, kind: Callable[[str], Any], call: Call[Any], node: Node) -> Any:
        if first := self._session.ping_before(call, node):
            await self._exchange(first, node)
        return kind(call.rpc.path)(call.serialized(), timeout=call.timeout(), metadata=self._session.metadata())

    async def _exchange(self, call: Call[Reply], node: Node) -> Reply:
        with self._session.calling(node, call.may_commit):
            return call.rpc.parse(await (await self._start(self._channels[node].unary_unary, call, node)))

    async def _unary(self, call: Call[Reply]) -> Reply:
        return (await self._on_node(call, lambda node: self._exchange(call, node)))[1]

    async def _stream(self, call: Call[cypher_pb2.ExecuteStreamResponse]) -> "AsyncStream":
        async def start(node: Node) -> AsyncStream:
            replies = await self._start(self._channels[node].unary_stream, call, node)
            stream = AsyncStream(StreamState(self._session, node, call.may_commit, replies.cancel), replies, call.pinned is not None)
            await stream._receive()
            stream._state.check()
            return stream

        return (await self._on_node(call, start))[1]


def _from_the_loop(pieces: AsyncIterator[bytes], loop: asyncio.AbstractEventLoop) -> Iterator[bytes]:
    """Lets another thread iterate over what a loop gives."""

    async def take() -> list[bytes]:
        async for piece in pieces:
            return [piece]
        return []

    while taken := asyncio.run_coroutine_threadsafe(take(), loop).result():
        yield from taken


class AsyncStream:
    """Stream for asyncio: `async with client.stream(...) as rows`, then `async for row in rows`."""

    def __init__(self, state: StreamState, replies: Any, in_transaction: bool) -> None:
        self._state, self._replies, self._in_transaction = state, replies, in_transaction
        self._reading = asyncio.Lock()  # its transaction reads too, perhaps in another task

    @property
    def columns(self) -> tuple[str, ...]:
        return self._state.columns

    @property
    def summary(self) -> Summary | None:
        return self._state.summary

    def __aiter__(self) -> Self:
        return self

    async def __anext__(self) -> Row:
        while not self._state.pending:
            if self._state.ended:
                self._state.check()
                raise StopAsyncIteration
            await self._receive()
        return self._state.pending.popleft()

    async def __aenter__(self) -> Self:
        return self

    async def __aexit__(self, *_: object) -> None:
        await self.close()

    async def close(self) -> None:
        self._state.pending.clear()
        while self._in_transaction and not self._state.ended:
            await self._receive()
            self._state.pending.clear()
        self._state.end()

    async def _receive(self) -> None:
        async with self._reading:
            if not self._state.ended:
                with self._state.receiving():
                    data = await self._replies.read()
                    self._state.take(STREAM.parse(data) if isinstance(data, bytes) else None)


class AsyncTransaction:
    """Transaction for asyncio. Statements that are sent at once run one after the other."""

    def __init__(self, client: AsyncClient, state: TransactionState) -> None:
        self._client, self._state = client, state
        self._stream: AsyncStream | None = None
        self._turn = asyncio.Lock()

    async def __aenter__(self) -> Self:
        return self

    async def __aexit__(self, raised: type[BaseException] | None, *_: object) -> None:
        await (self.rollback() if raised or self._state.ended else self.commit())

    async def execute(self, query: str, parameters: Parameters = None, *, timeout: float | None = None) -> Result:
        async with self._step():
            return decode_result(await self._client._unary(self._state.statement(EXECUTE, query, parameters, timeout)))

    def stream(self, query: str, parameters: Parameters = None, *, timeout: float | None = None) -> Opening[AsyncStream]:
        async def open_stream() -> AsyncStream:
            async with self._step():
                self._stream = await self._client._stream(self._state.statement(STREAM, query, parameters, timeout))
                return self._stream

        return Opening(open_stream())

    async def commit(self) -> datetime:
        try:
            async with self._step():
                return self._state.committed(await self._client._unary(self._state.commit()))
        finally:
            await self.rollback()

    async def rollback(self) -> None:
        if not self._state.ended:
            with suppress(Exception):
                await self._client._unary(self._state.rollback(self._stream._state if self._stream else None))

    @asynccontextmanager
    async def _step(self) -> AsyncIterator[None]:
        async with self._turn:
            with self._state.step():
                if self._stream:
                    while not self._stream._state.ended:
                        await self._stream._receive()
                    self._stream._state.check()
                yield
