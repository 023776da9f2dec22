import os
from urllib.request import urlopen

import pytest

import sett

CLUSTER, OPEN, DEAD = (os.environ[f"SETT_TEST_{name}"] for name in ("CLUSTER", "OPEN", "DEAD"))


def control(*paths: str) -> None:
    for path in paths:
        urlopen(os.environ["SETT_TEST_CONTROL"] + path).close()


def test_a_failover(connect) -> None:
    client, count = connect(CLUSTER), "MATCH (n) RETURN count(n)"
    control("/settle")
    client.execute("MATCH (n) DELETE n")
    writes = [client.execute, lambda query: list(client.stream(query)), lambda query: client.transact(lambda tx: tx.execute(query))]
    for node, write in enumerate(writes):
        control(f"/stop/{node}")
        write("CREATE ()")
        assert client.execute(count, local=True).single()[0] == node + 1
        control(f"/start/{node}", "/settle")

    first = CLUSTER.split(",")[0]
    alone = connect(first)
    assert alone.execute(count).single()[0] == 3
    control("/kill/1", "/kill/2")
    with pytest.raises(sett.TransientError, match="NoLeaderAvailable"):
        alone.execute(count)
    assert alone.execute(count, local=True).single()[0] == 3
    assert list(alone.stream(count, local=True))[0][0] == 3
    assert alone.transact(lambda tx: tx.execute(count), local=True).single()[0] == 3
    assert connect(f"{first},{OPEN}").execute(count).single()[0] == 0
    control("/start/1", "/start/2")


def test_only_what_did_nothing_goes_to_the_next_address(connect, single) -> None:
    with pytest.raises(sett.OutcomeUnknownError):
        connect(f"{DEAD},{OPEN},{OPEN}").execute("/* cut reply */ CREATE ()")
    assert single("MATCH (n) RETURN count(n)") == 1
    blob = connect(f"{DEAD}, {OPEN}").upload_blob(b"moved")
    assert b"".join(connect(f"{DEAD},{OPEN}").download_blob(blob.id)) == b"moved"
    connect(f"{DEAD},{OPEN}").delete_blob(blob.id)
    with pytest.raises(sett.TransientError, match="CommunicationError"):
        connect(f"{DEAD},{DEAD}", retry_for=0.1).execute("CREATE ()")
    with pytest.raises(ValueError, match="HOST:PORT"):
        connect(f"{OPEN},")
