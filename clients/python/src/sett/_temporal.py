"""Times and durations. Python's own types stop at microseconds and the year 9999, and Cypher's do not."""

from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta, timezone, tzinfo
from typing import Literal, Self
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from .v1 import value_pb2 as pb

_SECOND = 10**9
_DAY = 86_400 * _SECOND
_EPOCH = datetime(1970, 1, 1)


def _nanoseconds(delta: timedelta) -> int:
    return delta // timedelta(microseconds=1) * 1000


@dataclass(frozen=True, slots=True)
class Duration:
    """An amount of time. `nanos` is from 0 to 999,999,999, and is added to `seconds` whatever their sign."""

    months: int = 0
    days: int = 0
    seconds: int = 0
    nanos: int = 0

    @classmethod
    def from_timedelta(cls, delta: timedelta) -> Self:
        days = abs(delta).days * (-1 if delta.days < 0 else 1)
        return cls(0, days, *divmod(_nanoseconds(delta) - days * _DAY, _SECOND))

    def to_timedelta(self) -> timedelta:
        """Drops what is below a microsecond. Raises ValueError for months, whose length varies."""
        if self.months:
            raise ValueError("a duration with months has no fixed length")
        return timedelta(self.days, self.seconds, self.nanos // 1000)


@dataclass(frozen=True, slots=True)
class TimeValue:
    """A date or time that the module datetime cannot hold exactly. It can be a parameter.

    `nanoseconds` counts from 1970, in UTC for a datetime, or from midnight for a time or localtime.
    """

    kind: Literal["date", "time", "localtime", "datetime", "localdatetime"]
    nanoseconds: int
    offset_seconds: int = 0
    zone: str = ""

    def to_native(self) -> date | time | datetime:
        """Drops what is below a microsecond. Raises OverflowError outside the years 1 to 9999."""
        clock = _EPOCH + timedelta(microseconds=self.nanoseconds // 1000)
        offset = timezone(timedelta(seconds=self.offset_seconds))
        match self.kind:
            case "date":
                return clock.date()
            case "localtime":
                return clock.time()
            case "time":
                return clock.time().replace(tzinfo=offset)
            case "localdatetime":
                return clock
            case "datetime":
                zone: tzinfo = ZoneInfo(self.zone) if self.zone else offset
                return clock.replace(tzinfo=UTC).astimezone(zone)


def exact(v: date | time) -> TimeValue:
    if not isinstance(v, datetime | time):
        return TimeValue("date", (v - _EPOCH.date()).days * _DAY)
    # pandas has nanoseconds in a field of their own.
    clock = ((v.hour * 60 + v.minute) * 60 + v.second) * _SECOND + v.microsecond * 1000 + getattr(v, "nanosecond", 0)
    if isinstance(v, datetime):
        clock += (v.toordinal() - _EPOCH.toordinal()) * _DAY
    if v.tzinfo is None:
        return TimeValue("localdatetime" if isinstance(v, datetime) else "localtime", clock)
    offset = v.utcoffset()
    if offset is None or offset.microseconds:
        raise ValueError(f"{v!r} has no offset in whole seconds. Give it a datetime.timezone")
    seconds = offset // timedelta(seconds=1)
    if isinstance(v, time):
        return TimeValue("time", clock, seconds)
    return TimeValue("datetime", clock - seconds * _SECOND, seconds, isinstance(v.tzinfo, ZoneInfo) and v.tzinfo.key or "")


def encode_time(v: TimeValue, into: pb.Value) -> None:
    seconds, nanos = divmod(v.nanoseconds, _SECOND)
    match v.kind:
        case "date":
            into.date_value.epoch_days = v.nanoseconds // _DAY
        case "localtime":
            into.local_time_value.nanos_of_day = v.nanoseconds
        case "time":
            into.time_value.CopyFrom(pb.Time(nanos_of_day=v.nanoseconds, offset_seconds=v.offset_seconds))
        case "localdatetime":
            into.local_date_time_value.CopyFrom(pb.LocalDateTime(epoch_seconds=seconds, nanos=nanos))
        case "datetime":
            into.date_time_value.CopyFrom(pb.DateTime(epoch_seconds=seconds, nanos=nanos, offset_seconds=v.offset_seconds, zone=v.zone))


def decode_time(m: pb.Date | pb.LocalTime | pb.Time | pb.LocalDateTime | pb.DateTime) -> date | time | TimeValue:
    """Returns Python's own type if that holds the value exactly, which takes this host to agree on the zone's offset."""
    match m:
        case pb.Date():
            v = TimeValue("date", m.epoch_days * _DAY)
        case pb.LocalTime():
            v = TimeValue("localtime", m.nanos_of_day)
        case pb.Time():
            v = TimeValue("time", m.nanos_of_day, m.offset_seconds)
        case pb.LocalDateTime():
            v = TimeValue("localdatetime", m.epoch_seconds * _SECOND + m.nanos)
        case pb.DateTime():
            v = TimeValue("datetime", m.epoch_seconds * _SECOND + m.nanos, m.offset_seconds, m.zone)
    try:
        native = v.to_native()
    except (OverflowError, ZoneInfoNotFoundError):
        return v
    return native if exact(native) == v else v
