import asyncio
import dataclasses
import hashlib
import io
import os
import pickle
import random

import pytest

import sett
from sett.v1 import cypher_pb2

ENDLESS = "UNWIND range(1, 100000) AS a UNWIND range(1, 100000) AS b WITH a, b WHERE (a + b) % 7 = 9 RETURN count(*)"


def test_results(client, single):
    result = client.execute("PROFILE CREATE (b:Badger {name: $name}) RETURN b.name AS name, toInt('1') AS one", {"name": "Ash"})
    (row,) = result
    assert (dict(row), tuple(row), row["one"], row[0]) == ({"name": "Ash", "one": 1}, ("Ash", 1), 1, "Ash")
    assert result.summary.stats == sett.Stats(nodes_created=1, properties_set=1, labels_added=1)
    assert (result.summary.plan.rows, result.summary.notifications[0].position.line) == (1, 1)
    assert len(single("RETURN $s", s="x" * (5 << 20))) == 5 << 20
    with pytest.raises(ValueError, match="2 rows"):
        single("UNWIND [1, 2] AS n RETURN n")


def test_stats_has_every_counter():
    assert {field.name for field in dataclasses.fields(sett.Stats)} == set(cypher_pb2.Stats.DESCRIPTOR.fields_by_name)


def test_errors(client, connect):
    with pytest.raises(sett.ClientError) as raised:
        client.execute("MATCH (n\nRETURN n")
    error = pickle.loads(pickle.dumps(raised.value))
    assert (error.code, error.position) == ("Neo.ClientError.Statement.SyntaxError", (2, 1))
    with pytest.raises(sett.ClientError, match="AccessMode"):
        client.execute("CREATE ()", read_only=True)
    with pytest.raises(ValueError, match="HOST:PORT"):
        connect("http://127.0.0.1:7080")


def test_explain_and_suggest(client):
    query = "MATCH (u:User {email: $email}) RETURN u"
    (advice,) = client.suggest(query)
    assert advice.cost_before == client.explain(query).plan.estimated_cost
    client.execute(advice.ddl)
    assert client.explain(query).plan.children[0].operator == "NodeIndexSeek"
    client.execute("DROP INDEX user_email")


def test_deadlines(client):
    with pytest.raises(sett.ClientError, match="TransactionTimedOut"):
        client.execute(ENDLESS, read_only=True, timeout=0.02)
    with pytest.raises(sett.ClientError, match="TransactionTimedOut"):
        client.transact(lambda tx: tx.execute(ENDLESS), timeout=0.05)
    with pytest.raises(sett.ClientError, match="before the request was sent"):
        client.execute("CREATE ()", timeout=0)


def test_read_your_writes(client, connect, single):
    show = "/* show after */ RETURN $after"
    written = client.execute("CREATE ()").summary.timestamp
    assert single(show) == written
    assert connect().execute(show, after=client.bookmark).single()[0] == written
    tx = client.begin()
    client.execute("CREATE ()")
    assert tx.execute("CREATE () " + show).single()[0] == written
    assert tx.commit() == single(show) > written


def test_streaming(client):
    rows = client.stream("UNWIND range(0, 19999) AS n RETURN n")
    assert (rows.columns, rows.summary) == (("n",), None)
    assert [n for (n,) in rows] == list(range(20000))
    assert rows.summary.timestamp == client.bookmark
    with client.stream("UNWIND range(1, 100000) AS a UNWIND range(1, 100000) AS b RETURN b") as rows:
        assert next(iter(rows))["b"] == 1

    rows, seen = client.stream("UNWIND range(20000, 0, -1) AS n RETURN 1 / n"), []
    with pytest.raises(sett.ClientError, match="ArithmeticError"):
        seen.extend(rows)
    assert seen
    with pytest.raises(sett.TransientError, match="before its summary"):
        list(client.stream("/* drop summary */ UNWIND range(1, 20000) AS n RETURN n", read_only=True))


def test_tls_and_login(connect):
    certificate, admin = os.environ["SETT_TEST_CERTIFICATE"], ("admin", os.environ["SETT_TEST_PASSWORD"])
    tls = sett.TLS(ca=certificate, certificate=certificate, key=os.environ["SETT_TEST_KEY"])
    client = connect(os.environ["SETT_TEST_SECURED"], tls=tls, auth=admin)
    assert len(list(client.stream("CREATE () RETURN 1"))) == client.upload_blob(b"x").size == 1
    for options, code in [
        ({"tls": tls, "auth": ("admin", "a wrong one")}, "Unauthorized"),
        ({"tls": tls, "token": lambda: os.environ["SETT_TEST_TOKEN"]}, "Forbidden"),
        ({"tls": True, "auth": admin}, "CommunicationError"),
        ({"auth": admin}, "CommunicationError"),
    ]:
        with pytest.raises(sett.Error, match=code):
            connect(os.environ["SETT_TEST_SECURED"], **options).execute("CREATE ()")
    with pytest.raises(sett.ClientError, match="Unauthorized"):
        connect(os.environ["SETT_TEST_SECURED"], tls=tls).upload_blob(bytes(8 << 20))


def test_blobs(client):
    content = random.Random(1).randbytes(5 << 20)
    blob_id = hashlib.sha256(content).hexdigest()

    def failing():
        yield content
        raise OSError("the disk is gone")

    with pytest.raises(OSError, match="the disk is gone"):
        client.upload_blob(failing())
    with pytest.raises(sett.ClientError, match="Blob.NotFound"):
        client.describe_blob(blob_id)

    blob = client.upload_blob(io.BytesIO(content), "image/png")
    assert (blob.id, blob.size, blob.content_type) == (blob_id, len(content), "image/png")
    assert client.describe_blob(blob_id) == client.upload_blob(content) == blob
    assert b"".join(client.download_blob(blob_id)) == content
    assert b"".join(client.download_blob(blob_id, offset=1 << 20, length=3)) == content[1 << 20 :][:3]
    client.delete_blob(blob_id)
    with pytest.raises(sett.ClientError, match="Blob.NotFound"):
        list(client.download_blob(blob_id))
    assert b"".join(client.download_blob(client.upload_blob(b"").id)) == b""
    with pytest.raises(sett.DatabaseError, match="StorageDamageDetected"):
        list(client.download_blob(client.upload_blob(b"x", "test/damaged").id))


def test_async_sources_shared_transactions_and_cancellation(loop):
    client = sett.AsyncClient(os.environ["SETT_TEST_OPEN"])

    async def pieces():
        for piece in b"a", b"", b"b":
            yield piece

    async def main():
        assert (await client.upload_blob(pieces())).id == hashlib.sha256(b"ab").hexdigest()
        async with client.begin() as tx:
            results = await asyncio.gather(*(tx.execute("CREATE (:Gathered) RETURN $i", {"i": i}) for i in range(10)))
        assert [result.single()[0] for result in results] == list(range(10))

        tx = await client.begin()
        await tx.execute("CREATE (:Gathered)")
        with pytest.raises(TimeoutError):
            await asyncio.wait_for(tx.execute(ENDLESS), 0.02)
        with pytest.raises(sett.ClientError, match="TransactionTerminated"):
            await tx.commit()
        async with client, client.stream("MATCH (n:Gathered) RETURN count(n)") as rows:
            assert [n async for (n,) in rows] == [10]

    asyncio.run_coroutine_threadsafe(main(), loop).result()
