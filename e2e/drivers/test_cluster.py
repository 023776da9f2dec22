"""Routing and bookmarks, against the cluster that drivers_test.go has started."""

import os
from urllib.request import urlopen

import neo4j

NODES = os.environ["SETT_TEST_CLUSTER"].split(",")


def control(path: str) -> str:
    with urlopen(os.environ["SETT_TEST_CONTROL"] + path) as reply:
        return reply.read().decode()


def node_of(result: neo4j.EagerResult) -> int:
    return NODES.index(str(result.summary.server.address))


def test_the_driver_follows_the_leader() -> None:
    leader = int(control("/settle"))
    with neo4j.GraphDatabase.driver(f"neo4j://{NODES[leader]}") as driver:

        def read(count: int) -> int:
            result = driver.execute_query("MATCH (n:Routed) RETURN count(n)", routing_="r", database_="neo4j")
            assert result.records[0][0] == count
            return node_of(result)

        assert node_of(driver.execute_query("CREATE (:Routed)", database_="neo4j")) == leader
        assert {read(1) for _ in range(40)} == {0, 1, 2} - {leader}

        control(f"/kill/{leader}")
        assert node_of(driver.execute_query("CREATE (:Routed)", database_="neo4j")) != leader
        assert read(2) != leader
        control(f"/start/{leader}")


def test_a_local_read_honours_a_bookmark() -> None:
    leader = int(control("/settle"))
    local = neo4j.Query("MATCH (n:Marked) RETURN count(n)", metadata={"sett_local": True})
    follower, other = (leader + 1) % 3, (leader + 2) % 3
    with neo4j.GraphDatabase.driver(f"bolt://{NODES[follower]}") as writer, neo4j.GraphDatabase.driver(f"bolt://{NODES[other]}") as reader:
        for count in range(1, 21):
            with writer.session() as session:
                session.run("CREATE (:Marked)").consume()
                bookmarks = session.last_bookmarks()
            with reader.session(bookmarks=bookmarks, default_access_mode="READ") as session:
                assert session.run(local).single(strict=True)[0] == count

        control(f"/kill/{leader}")
        control(f"/kill/{follower}")
        with reader.session(bookmarks=bookmarks, default_access_mode="READ") as session:
            assert session.run(local).single(strict=True)[0] == 20
        control(f"/start/{leader}")
        control(f"/start/{follower}")
