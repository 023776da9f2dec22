"""Runs an embedded database for the benchmarks.

Usage: embedded.py PACKAGE PATH MEMORY

It answers each line of JSON on standard input with one on standard output. The fields are those of
request and reply in internal/peer/python.go.
"""

import csv
import itertools
import json
import resource
import sys
import time
from collections.abc import Callable
from typing import Any

Parameters = dict[str, Any]
Execute = Callable[[str, Parameters], list[Any]]

BATCH = 5000
PARSERS: dict[str, Callable[[str], Any]] = {
    "integer": int,
    "text": str,
    "vector": json.loads,
}


def open_ladybug(path: str, memory: int) -> Execute:
    import ladybug

    connection = ladybug.Connection(ladybug.Database(path, buffer_pool_size=memory))
    prepared: dict[str, Any] = {}

    def execute(query: str, parameters: Parameters) -> list[Any]:
        if parameters and query not in prepared:
            prepared[query] = ladybug.PreparedStatement(connection, query, parameters)
        return connection.execute(prepared.get(query, query), parameters).get_all()

    return execute


def open_coordinode(path: str, memory: int) -> Execute:
    import coordinode_embedded

    # It has no setting for memory, and can take all that the machine has.
    resource.setrlimit(resource.RLIMIT_DATA, (2 * memory, 2 * memory))
    return coordinode_embedded.LocalClient(path).cypher


def load(execute: Execute, query: str, path: str, types: list[str]) -> None:
    with open(path, newline="", encoding="utf-8") as file:
        rows = (
            {
                name: PARSERS[kind](text)
                for (name, text), kind in zip(row.items(), types, strict=True)
            }
            for row in csv.DictReader(file)
        )
        while batch := list(itertools.islice(rows, BATCH)):
            execute(query, {"rows": batch})


def mean_time(
    execute: Execute, query: str, each: list[Parameters], budget: float
) -> float:
    start, runs = time.perf_counter(), 0
    for parameters in each:
        execute(query, parameters)
        runs += 1
        if time.perf_counter() - start > budget:
            break
    return (time.perf_counter() - start) / runs


def answer(execute: Execute, request: dict[str, Any]) -> dict[str, Any]:
    query, each = (
        request["query"],
        [given or {} for given in request["parameters"] or []],
    )
    if request["file"]:
        load(execute, query, request["file"], request["types"])
        return {}
    if request["budget"]:
        return {"seconds": mean_time(execute, query, each, request["budget"])}
    # A row that is a dictionary may not be in the order of the columns, so queries name theirs a, b, c.
    rows = execute(query, each[0])
    return {
        "rows": [
            [row[name] for name in sorted(row)] if isinstance(row, dict) else row
            for row in rows
        ]
    }


def main() -> None:
    package, path, memory = sys.argv[1:]
    execute = {"ladybug": open_ladybug, "coordinode-embedded": open_coordinode}[
        package
    ](path, int(memory))
    for line in sys.stdin:
        try:
            reply = answer(execute, json.loads(line))
        except Exception as error:  # noqa: BLE001 - the caller reports it
            reply = {"error": str(error) or repr(error)}
        print(json.dumps(reply, default=int), flush=True)


if __name__ == "__main__":
    main()
