import os
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import pytest

import sett


def test_conflicts_are_run_again(client, connect, single):
    def increment(on, interferences=0):
        left = iter(range(interferences))

        def work(tx):
            (n,) = tx.execute("MATCH (c:Counter) RETURN c.n").single()
            if next(left, None) is not None:
                increment(client)
            tx.execute("MATCH (c:Counter) SET c.n = $n + 1", {"n": n})
            return n + 1

        return on.transact(work)

    client.execute("CREATE (:Counter {n: 0})")
    assert increment(client, 2) == 3
    with pytest.raises(sett.TransientError, match="Outdated"):
        increment(connect(retry_for=0), 1)
    with ThreadPoolExecutor(4) as threads:
        assert sorted(threads.map(increment, [client] * 8)) == list(range(5, 13))
    assert single("MATCH (c:Counter) RETURN c.n") == 12


def test_what_fails_is_rolled_back(client, single):
    def raising(tx):
        tx.execute("CREATE (:Half)")
        raise LookupError

    def hiding(tx):
        tx.execute("CREATE (:Half)")
        with suppress(TypeError):
            tx.execute("CREATE (:Half {x: $x})", {"x": object()})

    count_open = "SHOW TRANSACTIONS YIELD explicit WHERE explicit RETURN count(*)"
    before = single(count_open)
    with pytest.raises(LookupError):
        client.transact(raising)
    with pytest.raises(TypeError, match="'x'"):
        client.transact(hiding)
    with client.begin() as tx:
        tx.execute("CREATE (:Half)")
        tx.rollback()
    assert single("MATCH (n) RETURN count(n)") == 0
    assert single(count_open) <= before


def test_a_function_that_has_not_run_is_refused():
    async def work(tx):
        await tx.execute("CREATE ()")

    with sett.Client(os.environ["SETT_TEST_OPEN"]) as client, pytest.raises(TypeError, match="AsyncClient"):
        client.transact(work)


def test_streaming_in_a_transaction(client, single):
    with client.begin() as tx:
        with tx.stream("UNWIND range(1, 10000) AS n CREATE (:Left) RETURN n") as rows:
            assert rows.summary is None
        rows = tx.stream("MATCH (l:Left) RETURN l")
        tx.execute("CREATE (:Between)")
        assert len(list(rows)) == 10000
    assert single("MATCH (n) RETURN count(n)") == 10001
    with pytest.raises(sett.ClientError, match="ArithmeticError"):
        client.transact(lambda tx: tx.stream("UNWIND range(20000, 0, -1) AS n RETURN 1 / n"))


def test_a_lost_reply(client, connect):
    attempts = []

    def count(label):
        """Retries, since the first call after a cut may still be given the old connection."""
        return client.transact(lambda tx: tx.execute(f"MATCH (n:{label}) RETURN count(n)").single()[0], read_only=True)

    def transact(fault, query, **options):
        """Has the fault in its first attempt only, and hides a statement's error."""

        def work(tx):
            attempts.append(tx)
            with suppress(sett.Error):
                tx.execute(query if attempts[1:] else fault + query)

        attempts.clear()
        client.transact(work, **options)

    with pytest.raises(sett.OutcomeUnknownError):
        transact("/* cut commit */", "CREATE (:Committed)")
    assert (len(attempts), count("Committed")) == (1, 1)
    transact("/* cut reply */", "CREATE (:Again)")
    assert (len(attempts), count("Again")) == (2, 1)
    transact("/* cut commit */", "RETURN 1", read_only=True)
    assert len(attempts) == 2

    for n, run in enumerate([client.execute, client.stream], 1):
        with pytest.raises(sett.OutcomeUnknownError):
            run("/* cut reply */ CREATE (:Alone)")
        assert count("Alone") == n

    # What was never sent has a known outcome.
    dead = connect(os.environ["SETT_TEST_DEAD"])
    for run in dead.execute, dead.stream:
        with pytest.raises(sett.TransientError, match="CommunicationError"):
            run("CREATE ()")
