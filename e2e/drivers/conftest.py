"""Gives the tests the server that drivers_test.go has started."""

import os

import neo4j
import pytest


@pytest.fixture(scope="session")
def address():
    return os.environ["SETT_TEST_BOLT"]


@pytest.fixture(scope="session")
def auth():
    return "admin", os.environ["SETT_TEST_PASSWORD"]


@pytest.fixture(autouse=True)
def empty_database(address, auth):
    with neo4j.GraphDatabase.driver(f"bolt://{address}", auth=auth) as driver:
        for kind, listing in ("CONSTRAINT", "CONSTRAINTS"), ("INDEX", "INDEXES"):
            for record in driver.execute_query(f"SHOW {listing}").records:
                driver.execute_query(f"DROP {kind} $name", name=record["name"])
        driver.execute_query("MATCH (n) DETACH DELETE n")
