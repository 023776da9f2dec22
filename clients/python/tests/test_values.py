import json
from array import array
from datetime import UTC, date, datetime, time, timedelta, timezone
from decimal import Decimal
from pathlib import Path
from zoneinfo import ZoneInfo

import pytest

import sett


def shared(name):
    return json.loads((Path(__file__).parents[2] / "testdata" / name).read_bytes())


def test_every_value_goes_back_unchanged(single):
    for expression in shared("values.json")["expressions"]:
        same = f"WITH {expression} AS v UNWIND [v, $v] AS x RETURN count(DISTINCT [x, valueType(x), toStringOrNull(x)])"
        assert single(same, v=single(f"RETURN {expression}")) == 1, expression


def test_values_are_native(single):
    for expression, native in {
        "9007199254740993": 2**53 + 1,
        "1.0": 1.0,
        "true": True,
        "{a: ['x']}": {"a": ["x"]},
        "date('2026-03-01')": date(2026, 3, 1),
        "time('12:30+01:00')": time(12, 30, tzinfo=timezone(timedelta(hours=1))),
        "localdatetime('1969-12-31T23:59:59.5')": datetime(1969, 12, 31, 23, 59, 59, 500000),
        "datetime('2026-10-25T02:30+01:00[Europe/Paris]')": datetime(2026, 10, 25, 2, 30, fold=1, tzinfo=ZoneInfo("Europe/Paris")),
        "localtime('00:00:00.000001001')": sett.TimeValue("localtime", 1001),
        "duration('P1MT-0.5S')": sett.Duration(1, 0, -1, 500_000_000),
        "point({x: 1, y: 2})": sett.Point(7203, 1.0, 2.0),
    }.items():
        assert repr(single(f"RETURN {expression}")) == repr(native)
        assert single(f"RETURN $v = {expression}", v=native) is True
    assert single("RETURN $v", v=bytearray(b"\0\xff")) == single("RETURN $v", v=memoryview(b"\0\xff")) == b"\0\xff"
    assert single("RETURN $v", v=-timedelta(days=1, seconds=1)) == sett.Duration(days=-1, seconds=-1)
    assert sett.Duration(days=-1, seconds=-1).to_timedelta() == -timedelta(days=1, seconds=1)
    assert sett.TimeValue("datetime", 1999).to_native() == datetime(1970, 1, 1, 0, 0, 0, 1, UTC)
    vector = single("RETURN $v", v=array("f", [0.1]))
    assert (type(vector), vector) == (sett.Vector, array("f", [0.1]).tolist())

    path = single("CREATE p = (:Badger {name: 'Ash'})<-[:FEEDS {n: 1}]-() RETURN p")
    (ash, other), (feeds,) = path.nodes, path.relationships
    assert (ash.labels, ash["name"], feeds) == (("Badger",), "Ash", sett.Relationship(feeds.id, "FEEDS", other.id, ash.id, {"n": 1}))


def test_what_would_change_is_refused(single):
    cycle = []
    cycle.append(cycle)
    for bad in 2**63, "\ud800", {1: 2}, cycle, Decimal("0.1"), {1}, sett.Vector([1e39]), time(1, tzinfo=ZoneInfo("Europe/Paris")):
        with pytest.raises((TypeError, ValueError), match="the parameter 'v'"):
            single("RETURN $v", v=bad)
    with pytest.raises(sett.ClientError, match="LimitExceeded"):
        single("RETURN " + "[" * 200 + "]" * 200)


def test_encrypted_fields(client, single):
    vectors = shared("encrypted.json")
    key = bytes.fromhex(vectors["key"])
    for v in vectors["good"]:
        field = sett.EncryptedField(key, v["name"])
        assert (field.token(v["text"]), field.decrypt(v["stored"])) == (v["stored"]["token"], v["text"])
    ssn = sett.EncryptedField(key, "Patient.ssn")
    for v in vectors["bad"]:
        with pytest.raises(ValueError, match="cannot be decrypted"):
            ssn.decrypt(v["stored"])
    assert ssn.encrypt("x") != ssn.encrypt("x")

    client.execute("CREATE ENCRYPTED INDEX ssn IF NOT EXISTS ON :Patient(ssn)")
    client.execute("UNWIND $all AS ssn CREATE (:Patient {ssn: ssn})", {"all": [ssn.encrypt("1"), ssn.encrypt("2")]})
    assert ssn.decrypt(single("MATCH (p:Patient) WHERE encrypted_match(p.ssn, $t) RETURN p.ssn", t=ssn.token("2"))) == "2"
