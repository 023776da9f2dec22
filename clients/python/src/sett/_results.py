"""What statements give."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, fields
from datetime import UTC, datetime
from typing import Any, TypeVar

from ._errors import Position, position_of
from ._values import decode
from .v1 import cypher_pb2 as pb
from .v1 import status_pb2

T = TypeVar("T")


@dataclass(frozen=True, slots=True)
class Row:
    """A value for each column. Index it by name or number, unpack it, or pass it to dict."""

    columns: tuple[str, ...]
    values: tuple[Any, ...]

    def __getitem__(self, column: str | int) -> Any:
        if isinstance(column, int):
            return self.values[column]
        if column not in self.columns:
            raise KeyError(f"there is no column {column!r}. The columns are {self.columns}")
        return self.values[self.columns.index(column)]

    def __iter__(self) -> Iterator[Any]:
        return iter(self.values)

    def __len__(self) -> int:
        return len(self.values)

    def keys(self) -> tuple[str, ...]:
        return self.columns


@dataclass(frozen=True, slots=True)
class Stats:
    """Counts a statement's changes."""

    nodes_created: int = 0
    nodes_deleted: int = 0
    relationships_created: int = 0
    relationships_deleted: int = 0
    properties_set: int = 0
    labels_added: int = 0
    labels_removed: int = 0
    indexes_added: int = 0
    indexes_removed: int = 0
    constraints_added: int = 0
    constraints_removed: int = 0
    types_added: int = 0
    types_removed: int = 0
    types_altered: int = 0
    triggers_added: int = 0
    triggers_removed: int = 0
    triggers_altered: int = 0


@dataclass(frozen=True, slots=True)
class Notification:
    """A remark on a statement, such as that it uses a deprecated form."""

    code: str
    message: str
    position: Position | None


@dataclass(frozen=True, slots=True)
class Plan:
    """An operator, and those that it takes rows from. Its cost includes theirs. PROFILE sets the last three fields."""

    operator: str
    details: str
    estimated_rows: float
    estimated_cost: float
    children: tuple["Plan", ...]
    rows: int | None
    db_hits: int | None
    time_ms: float | None


@dataclass(frozen=True, slots=True)
class Summary:
    """What a statement did. `timestamp` is that of its commit, or else of the snapshot that it read."""

    stats: Stats
    notifications: tuple[Notification, ...]
    timestamp: datetime
    plan: Plan | None


@dataclass(frozen=True, slots=True)
class Result:
    """All that a statement gave. Iterating over it gives its rows."""

    columns: tuple[str, ...]
    rows: list[Row]
    summary: Summary

    def __iter__(self) -> Iterator[Row]:
        return iter(self.rows)

    def single(self) -> Row:
        """Returns the row. Raises ValueError unless there is exactly one."""
        if len(self.rows) != 1:
            raise ValueError(f"the result has {len(self.rows)} rows, not one")
        return self.rows[0]


@dataclass(frozen=True, slots=True)
class Suggestion:
    """One piece of advice. `ddl` is a statement to run, and `rewritten_query` a query to use instead. Either may be empty."""

    id: str
    detector: str
    kind: str
    severity: str
    explanation: str
    ddl: str
    rewritten_query: str
    cost_before: float
    cost_after: float
    equivalent: bool


@dataclass(frozen=True, slots=True)
class Explanation:
    """How a statement would run, and how it could run better."""

    plan: Plan
    suggestions: tuple[Suggestion, ...]
    notifications: tuple[Notification, ...]


def decode_rows(columns: tuple[str, ...], rows: Iterable[pb.Row]) -> list[Row]:
    return [Row(columns, tuple(map(decode, row.values))) for row in rows]


def decode_result(m: pb.ExecuteResponse) -> Result:
    columns = tuple(m.columns)
    return Result(columns, decode_rows(columns, m.rows), decode_summary(m))


def decode_summary(m: pb.Summary | pb.ExecuteResponse) -> Summary:
    plan = _plan(m.plan) if m.HasField("plan") else None
    return Summary(_by_name(Stats, m.stats), _notifications(m.notifications), m.timestamp.ToDatetime(UTC), plan)


def decode_explanation(m: pb.ExplainResponse) -> Explanation:
    return Explanation(_plan(m.plan), tuple(_by_name(Suggestion, s) for s in m.suggestions), _notifications(m.notifications))


def _by_name(kind: type[T], message: object) -> T:
    return kind(*[getattr(message, f.name) for f in fields(kind)])  # type: ignore[arg-type]  # it is a dataclass


def _notifications(messages: Iterable[status_pb2.Notification]) -> tuple[Notification, ...]:
    return tuple(Notification(m.code, m.message, position_of(m.position)) for m in messages)


def _plan(m: pb.Plan) -> Plan:
    measured = (m.rows, m.db_hits, m.time_ms) if m.HasField("rows") else (None, None, None)
    return Plan(m.operator, m.details, m.estimated_rows, m.estimated_cost, tuple(map(_plan, m.children)), *measured)
