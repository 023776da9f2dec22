"""Cypher's values as Python's, and back."""

import struct
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from datetime import date, time, timedelta
from typing import Any

from ._errors import coded
from ._temporal import Duration, TimeValue, decode_time, encode_time, exact
from .v1 import value_pb2 as pb


@dataclass(frozen=True, slots=True)
class Node:
    """A node as a statement saw it. `node["name"]` is a property."""

    id: int
    labels: tuple[str, ...]
    properties: dict[str, Any] = field(hash=False)

    def __getitem__(self, key: str) -> Any:
        return self.properties[key]

    def __contains__(self, key: str) -> bool:
        return key in self.properties


@dataclass(frozen=True, slots=True)
class Relationship:
    """A relationship as a statement saw it. `start` and `end` are the ids of its nodes."""

    id: int
    type: str
    start: int
    end: int
    properties: dict[str, Any] = field(hash=False)

    def __getitem__(self, key: str) -> Any:
        return self.properties[key]

    def __contains__(self, key: str) -> bool:
        return key in self.properties


@dataclass(frozen=True, slots=True)
class Path:
    """A walk: relationships[i] joins nodes[i] and nodes[i + 1], in either direction."""

    nodes: tuple[Node, ...]
    relationships: tuple[Relationship, ...]


@dataclass(frozen=True, slots=True)
class Point:
    """A place. `srid` is 4326 (x is the longitude and y the latitude), 4979 (with a height z), 7203 (Cartesian) or 9157 (with z)."""

    srid: int
    x: float
    y: float
    z: float | None = None


class Vector(list[float]):
    """A list that is sent and stored as 32-bit floats. A float32 array, of NumPy or of the module array, is one too."""


def encode_parameters(parameters: Mapping[str, Any], into: Mapping[str, pb.Value]) -> None:
    for name, v in parameters.items():
        try:
            _encode(v, into[name])
        except TypeError as error:
            raise TypeError(f"the parameter {name!r} cannot be sent: {error}") from None
        except (ValueError, OverflowError) as error:
            raise ValueError(f"the parameter {name!r} cannot be sent: {error}") from None
        except RecursionError:
            raise ValueError(f"the parameter {name!r} is nested too deeply, or holds itself") from None


def _encode(v: Any, into: pb.Value) -> None:
    match v:
        case None:
            into.null_value = pb.NULL_VALUE_UNSPECIFIED
        case bool():
            into.bool_value = v
        case int():
            if not -(2**63) <= v < 2**63:
                raise ValueError("an integer does not fit 64 bits")
            into.int_value = v
        case float():
            into.float_value = v
        case str():
            into.string_value = v
        case bytes() | bytearray():
            into.bytes_value = bytes(v)
        case Vector():
            struct.pack(f"<{len(v)}f", *v)  # fails for a number that protobuf would turn into infinity
            into.vector_value.SetInParent()
            into.vector_value.values.extend(v)
        case list() | tuple() | range():
            into.list_value.SetInParent()
            for item in v:
                _encode(item, into.list_value.values.add())
        case Mapping():
            into.map_value.SetInParent()
            for key, item in v.items():
                if not isinstance(key, str):
                    raise TypeError(f"the key of a map must be a str, not {type(key).__name__}")
                _encode(item, into.map_value.entries[key])
        case date() | time():
            encode_time(exact(v), into)
        case TimeValue():
            encode_time(v, into)
        case timedelta():
            _encode(Duration.from_timedelta(v), into)
        case Duration():
            into.duration_value.CopyFrom(pb.Duration(months=v.months, days=v.days, seconds=v.seconds, nanos=v.nanos))
        case Point():
            into.point_value.CopyFrom(pb.Point(srid=v.srid, x=v.x, y=v.y, z=v.z))
        case Node() | Relationship() | Path():
            raise TypeError(f"a {type(v).__name__} comes only in results. Pass its id or its properties")
        case _:
            _encode(_from_buffer(v), into)


def _from_buffer(v: Any) -> Any:
    """Converts the arrays and numbers of NumPy and its like, without importing any."""
    try:
        view = memoryview(v)
    except (TypeError, ValueError):
        view = None
    # NumPy's times have a buffer of bytes, and would turn into bare numbers.
    if view is None or getattr(getattr(v, "dtype", None), "kind", "") in ("m", "M") or not hasattr(v, "tolist"):
        raise TypeError(f"a {type(v).__name__} has no type in Cypher. Convert it first")
    if isinstance(v, memoryview) and view.format == "B":
        return view.tobytes()
    return Vector(v.tolist()) if view.format == "f" and view.ndim == 1 else v.tolist()


def decode(m: pb.Value) -> Any:
    kind = m.WhichOneof("kind")
    if kind is None:
        raise coded("Neo.ClientError.Request.InvalidFormat", "the statement ran, but this client cannot read one of its values. Update it")
    convert = _DECODERS.get(kind)
    return convert(getattr(m, kind)) if convert else getattr(m, kind)


def _entries(entries: Mapping[str, pb.Value]) -> dict[str, Any]:
    return {key: decode(entries[key]) for key in sorted(entries)}


def _node(m: pb.Node) -> Node:
    return Node(m.id, tuple(m.labels), _entries(m.properties))


def _relationship(m: pb.Relationship) -> Relationship:
    return Relationship(m.id, m.type, m.start, m.end, _entries(m.properties))


_DECODERS: dict[str, Callable[[Any], Any]] = {
    "null_value": lambda _: None,
    "list_value": lambda m: [decode(item) for item in m.values],
    "map_value": lambda m: _entries(m.entries),
    "vector_value": lambda m: Vector(m.values),
    "node_value": _node,
    "relationship_value": _relationship,
    "path_value": lambda m: Path(tuple(map(_node, m.nodes)), tuple(map(_relationship, m.relationships))),
    "duration_value": lambda m: Duration(m.months, m.days, m.seconds, m.nanos),
    "point_value": lambda m: Point(m.srid, m.x, m.y, m.z if m.HasField("z") else None),
    **{f"{kind}_value": decode_time for kind in ("date", "time", "local_time", "date_time", "local_date_time")},
}
