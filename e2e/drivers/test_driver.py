"""Neo4j's own Python driver against the real server."""

import math

import neo4j
import pytest
import pytz
from neo4j import exceptions
from neo4j.spatial import CartesianPoint, WGS84Point
from neo4j.time import Date, DateTime, Duration, Time


@pytest.fixture(params=["bolt", "neo4j"])
def driver(request, address, auth):
    url = f"{request.param}://{address}"
    with neo4j.GraphDatabase.driver(url, auth=auth, initial_retry_delay=0.01) as driver:
        yield driver


def count(driver, label):
    return driver.execute_query(f"MATCH (n:{label}) RETURN count(n)").records[0][0]


PARIS = pytz.timezone("Europe/Paris")

# Each value, with Cypher that makes the same. A round trip alone would hide a fault made twice.
VALUES = [
    (None, "null"),
    (True, "true"),
    *[(n, str(n)) for n in (0, -16, -17, 127, 128, -129, 2**15, 2**31, 2**63 - 1, -(2**63))],
    (1.5, "1.5"),
    (-math.inf, "-1.0 / 0.0"),
    ("", "''"),
    ("gr\u00e6vling \U0001f9a1", "'gr\u00e6vling \U0001f9a1'"),
    ("x" * 70_000, "reduce(s = '', i IN range(1, 7000) | s + 'xxxxxxxxxx')"),
    (b"\x00\xff", "$v"),
    (list(range(300)), "range(0, 299)"),
    ({"a": [1, {"b": "c"}], "": 2.0}, "{a: [1, {b: 'c'}], ``: 2.0}"),
    (Date(1969, 7, 20), "date('1969-07-20')"),
    (Time(23, 59, 59, 999_999_999), "localtime('23:59:59.999999999')"),
    (Time(0, 30, tzinfo=pytz.FixedOffset(330)), "time('00:30+05:30')"),
    (DateTime(1905, 1, 2, 3, 4, 5, 6), "localdatetime('1905-01-02T03:04:05.000000006')"),
    (DateTime(2026, 3, 15, 10, tzinfo=pytz.FixedOffset(-480)), "datetime('2026-03-15T10:00-08:00')"),
    (PARIS.localize(DateTime(2026, 10, 25, 2, 30), is_dst=False), "datetime('2026-10-25T02:30+01:00[Europe/Paris]')"),
    (Duration(months=14, days=-3, seconds=5, nanoseconds=7), "duration({months: 14, days: -3, seconds: 5, nanoseconds: 7})"),
    (Duration(seconds=-1, nanoseconds=-500_000_000), "duration({milliseconds: -1500})"),
    (CartesianPoint((1.0, 2.0)), "point({x: 1, y: 2})"),
    (CartesianPoint((1.0, 2.0, 3.0)), "point({x: 1, y: 2, z: 3})"),
    (WGS84Point((12.5, 55.7)), "point({longitude: 12.5, latitude: 55.7})"),
    (WGS84Point((12.5, 55.7, 9.0)), "point({longitude: 12.5, latitude: 55.7, height: 9})"),
]


def test_every_type_makes_the_round_trip(driver):
    with driver.session() as session:
        for value, cypher in VALUES:
            query = f"CREATE (n {{v: $v}}) RETURN $v, n.v, {cypher} AS made, coalesce($v = {cypher}, $v IS NULL)"
            *returned, same = session.run(query, v=value).single()
            assert same, cypher
            assert [(v, type(v)) for v in returned] == [(value, type(value))] * 3
        assert math.isnan(session.run("RETURN $v", v=math.nan).single()[0])


def test_nodes_relationships_and_paths(driver):
    driver.execute_query("CREATE (a:A:B {n: 1})-[:R {w: 2}]->(b {n: 2})<-[:S]-(a)")
    a, r, p, element_id = driver.execute_query("MATCH p = (a)-[r:R]->()<-[:S]-(a) RETURN a, r, p, elementId(a)").records[0]
    assert (a.labels, dict(a), a.element_id) == ({"A", "B"}, {"n": 1}, element_id)
    assert (r.type, dict(r), r.start_node, r.end_node["n"]) == ("R", {"w": 2}, a, 2)
    assert [n["n"] for n in p.nodes] == [1, 2, 1]
    assert [(hop.type, hop.start_node["n"]) for hop in p] == [("R", 1), ("S", 1)]


def test_explicit_transactions(driver):
    with driver.session() as session:
        with session.begin_transaction() as tx:
            tx.run("CREATE (:Kept)").consume()
            assert count(driver, "Kept") == 0
        with session.begin_transaction() as tx:
            tx.run("CREATE (:Dropped)").consume()
            tx.rollback()
    assert (count(driver, "Kept"), count(driver, "Dropped")) == (1, 0)


def test_a_transaction_function_is_retried_after_a_conflict(driver):
    driver.execute_query("CREATE (:Counter {n: 0})")
    seen = []

    def increment(tx):
        seen.append(tx.run("MATCH (c:Counter) RETURN c.n").single()[0])
        if len(seen) == 1:
            driver.execute_query("MATCH (c:Counter) SET c.n = 10")
        tx.run("MATCH (c:Counter) SET c.n = $n", n=seen[-1] + 1)

    with driver.session() as session:
        session.execute_write(increment)
        assert session.execute_read(lambda tx: tx.run("MATCH (c:Counter) RETURN c.n").single()[0]) == 11
    assert seen == [0, 10]


def test_bookmarks(driver):
    with driver.session() as first:
        first.run("CREATE (:Seen)").consume()
        earlier = first.last_bookmarks()
        first.execute_write(lambda tx: tx.run("CREATE (:Seen)").consume())
        later = first.last_bookmarks()
    assert earlier.raw_values != later.raw_values
    with driver.session(bookmarks=earlier + later) as second:
        assert second.run("MATCH (n:Seen) RETURN count(n)").single()[0] == 2
    foreign = neo4j.Bookmarks.from_raw_values(["FB:other"])
    with driver.session(bookmarks=foreign) as third, pytest.raises(exceptions.ClientError, match="InvalidBookmark"):
        third.run("RETURN 1")


def test_results_stream_and_interleave(driver):
    with driver.session(fetch_size=3) as session, session.begin_transaction() as tx:
        outer = tx.run("UNWIND range(1, 10) AS n RETURN n")
        sums = [sum(tx.run("UNWIND range(1, $n) AS i RETURN i", n=n).value()) for (n,) in outer]
        assert sums == [n * (n + 1) // 2 for n in range(1, 11)]
        unread = tx.run("UNWIND range(1, 10) AS n CREATE (:Unread) RETURN n")
        assert unread.peek()[0] == 1
    assert count(driver, "Unread") == 10


def test_summaries(driver):
    summary = driver.execute_query("CREATE (:A {x: 1})-[:R]->()").summary
    c = summary.counters
    assert (summary.query_type, c.nodes_created, c.relationships_created, c.labels_added, c.properties_set) == ("w", 2, 1, 1, 1)
    summary = driver.execute_query("CREATE INDEX $name FOR (a:A) ON (a.x)", name="by x").summary
    assert (summary.query_type, summary.counters.indexes_added) == ("s", 1)
    assert "NodeIndexSeek" in str(driver.execute_query("EXPLAIN MATCH (a:A {x: 1}) RETURN a").summary.plan)
    assert driver.execute_query("PROFILE MATCH (a) RETURN a").summary.profile["rows"] == 2
    warning, success = driver.execute_query("RETURN toInt('1')").summary.gql_status_objects
    assert (warning.is_notification, warning.raw_classification, warning.position.line) == (True, "DEPRECATION", 1)
    assert success.gql_status == "00000"


def test_failures_have_their_classes_and_leave_the_session_usable(driver):
    driver.execute_query("CREATE CONSTRAINT FOR (u:U) REQUIRE u.id IS UNIQUE")
    endless = "UNWIND range(1, 99999) AS a UNWIND range(1, 99999) AS b WITH a + b AS n WHERE n % 7 = 9 RETURN count(*)"
    with driver.session() as session:
        for query, error, words in [
            ("RETURN 1 +", exceptions.CypherSyntaxError, "line 1, column 11"),
            ("CREATE (:U {id: 1}), (:U {id: 1})", exceptions.ConstraintError, "U"),
            ("UNWIND range(5000, 0, -1) AS n RETURN 1 / n", exceptions.ClientError, "ArithmeticError"),
            (neo4j.Query(endless, timeout=0.01), exceptions.ClientError, "TransactionTimedOut"),
        ]:
            with pytest.raises(error, match=words):
                session.run(query).consume()
        with pytest.raises(exceptions.ClientError, match="AccessMode"):
            session.execute_read(lambda tx: tx.run("CREATE ()").consume())
        assert session.run("MATCH (n) RETURN count(n)").single()[0] == 0


def test_database_names(driver):
    for name in "neo4j", "sett":
        assert driver.execute_query("RETURN 1", database_=name).summary.database == name
    with pytest.raises(exceptions.ClientError, match="DatabaseNotFound"):
        driver.execute_query("RETURN 1", database_="other")


def test_logins(driver, address):
    driver.execute_query("CREATE USER ada SET PASSWORD $p", p="first password", database_="system")
    driver.execute_query("GRANT ROLE reader TO ada", database_="system")
    with neo4j.GraphDatabase.driver(f"bolt://{address}", auth=("ada", "wrong")) as wrong, pytest.raises(exceptions.AuthError):
        wrong.verify_connectivity()
    with driver.session(auth=("ada", "first password")) as ada:
        with pytest.raises(exceptions.ClientError, match="CredentialsExpired"):
            ada.run("RETURN 1")
        ada.run("ALTER CURRENT USER SET PASSWORD FROM 'first password' TO 'second password'").consume()
        assert ada.run("SHOW CURRENT USER").single()["roles"] == ["reader"]
        with pytest.raises(exceptions.Forbidden):
            ada.run("CREATE ()")
    driver.execute_query("DROP USER ada")
