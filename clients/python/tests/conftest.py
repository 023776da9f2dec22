"""Runs each test on both clients, against the servers and the proxy of clients/internal/fixture."""

import asyncio
import inspect
import os
import threading

import pytest

import sett


class Blocking:
    """Gives an object of the asyncio client the interface of its blocking twin."""

    def __init__(self, target, loop):
        self._target, self._loop = target, loop

    def _wait(self, outcome):
        async def finish():
            return await outcome

        if inspect.isawaitable(outcome):
            outcome = asyncio.run_coroutine_threadsafe(finish(), self._loop).result()
        is_async = isinstance(outcome, sett.AsyncStream | sett.AsyncTransaction) or inspect.isasyncgen(outcome)
        return Blocking(outcome, self._loop) if is_async else outcome

    def __getattr__(self, name):
        found = getattr(self._target, name)
        return (lambda *args, **options: self._wait(found(*args, **options))) if callable(found) else found

    def transact(self, work, **options):
        return self._wait(self._target.transact(lambda tx: asyncio.to_thread(work, Blocking(tx, self._loop)), **options))

    def __enter__(self):
        return self

    def __exit__(self, *outcome):
        return self._wait(self._target.__aexit__(*outcome))

    def __iter__(self):
        async def batch():
            items = []
            try:
                while len(items) < 500:
                    items.append(await anext(self._target))
            except Exception as error:
                return items, error
            return items, None

        error = None
        while not error:
            items, error = self._wait(batch())
            yield from items
        if not isinstance(error, StopAsyncIteration):
            raise error


@pytest.fixture(scope="session")
def loop():
    loop = asyncio.new_event_loop()
    threading.Thread(target=loop.run_forever, daemon=True).start()
    return loop


@pytest.fixture(params=["blocking", "asyncio"])
def connect(request, loop):
    opened = []

    def connect(address=os.environ["SETT_TEST_OPEN"], **options):
        opened.append(
            sett.Client(address, **options) if request.param == "blocking" else Blocking(sett.AsyncClient(address, **options), loop)
        )
        return opened[-1]

    connect().execute("MATCH (n) DETACH DELETE n")
    yield connect
    for client in opened:
        client.close()


@pytest.fixture
def client(connect):
    return connect()


@pytest.fixture
def single(client):
    return lambda query, **parameters: client.execute(query, parameters).single()[0]
