// Values as messages, and back.

import { create, type MessageInitShape } from '@bufbuild/protobuf'
import { codes, SettError } from './error.js'
import type * as pb from './generated/sett/v1/value_pb.js'
import { ValueSchema } from './generated/sett/v1/value_pb.js'
import { day, divide, Duration, second, TimeValue } from './temporal.js'
import { Float, Node, type Parameters, Path, Point, type Properties, Relationship, type Value } from './value.js'

type Kind = NonNullable<MessageInitShape<typeof ValueSchema>['kind']>

// This is the server's limit on nesting, unless it has been raised. It is here to end a cycle.
const maxDepth = 512

export function encodeParameters(parameters: Parameters): Record<string, pb.Value> {
  return Object.fromEntries(Object.entries(parameters).map(([name, v]) => {
    try {
      return [text(name), encode(v, 0)]
    } catch (cause) {
      throw new TypeError(`the parameter ${JSON.stringify(name)} cannot be sent: ${(cause as Error).message}`, { cause })
    }
  }))
}

/** Refuses half of a surrogate pair, which UTF-8 would replace. */
export function text(s: unknown): string {
  if (typeof s !== 'string') throw new TypeError(`a string is needed, not a value of the type ${typeof s}`)
  if (/\p{Surrogate}/u.test(s)) throw new TypeError('a string is not valid Unicode. Pass a Uint8Array for bytes')
  return s
}

function int64(n: bigint): bigint {
  if (BigInt.asIntN(64, n) !== n) throw new RangeError('an integer does not fit 64 bits')
  return n
}

function encode(v: unknown, depth: number): pb.Value {
  if (depth > maxDepth) throw new RangeError('it is nested too deeply, or holds itself')
  return create(ValueSchema, { kind: kindOf(v, depth + 1) })
}

function kindOf(v: unknown, depth: number): Kind {
  if (v === null) return { case: 'nullValue', value: 0 }
  if (typeof v === 'boolean') return { case: 'boolValue', value: v }
  if (typeof v === 'string') return { case: 'stringValue', value: text(v) }
  if (typeof v === 'bigint') return { case: 'intValue', value: int64(v) }
  if (typeof v === 'number') {
    return Number.isSafeInteger(v) && !Object.is(v, -0) ? { case: 'intValue', value: BigInt(v) } : { case: 'floatValue', value: v }
  }
  if (typeof v !== 'object') throw new TypeError(v === undefined ? 'a value is undefined. Pass null for null' : `a ${typeof v} has no type in Cypher`)
  if (v instanceof Float) return { case: 'floatValue', value: v.value }
  if (v instanceof Uint8Array) return { case: 'bytesValue', value: v }
  if (v instanceof Float32Array) return { case: 'vectorValue', value: { values: Array.from(v) } }
  if (v instanceof Float64Array) return kindOf(Array.from(v, (n) => new Float(n)), depth)
  if (Array.isArray(v) || (ArrayBuffer.isView(v) && Symbol.iterator in v)) {
    return { case: 'listValue', value: { values: Array.from(v as Iterable<unknown>, (item) => encode(item, depth)) } }
  }
  if (v instanceof Date) {
    if (Number.isNaN(v.getTime())) throw new RangeError('a Date is invalid')
    return timeKind(new TimeValue('datetime', BigInt(v.getTime()) * 1_000_000n))
  }
  if (v instanceof TimeValue) return timeKind(v)
  if (v instanceof Duration) {
    return { case: 'durationValue', value: { months: int64(v.months), days: int64(v.days), seconds: int64(v.seconds), nanos: v.nanos } }
  }
  if (v instanceof Point) return { case: 'pointValue', value: { srid: v.srid, x: v.x, y: v.y, z: v.z } }

  // The fields of a class may not be the whole of it. A plain object's prototype, in any realm, has none of its own.
  const prototype = Object.getPrototypeOf(v) as object | null
  if (!(v instanceof Map) && prototype && Object.getPrototypeOf(prototype)) {
    const isEntity = v instanceof Node || v instanceof Relationship || v instanceof Path
    throw new TypeError(`a ${v.constructor.name} ${isEntity ? 'comes only in results. Pass its id or its properties' : 'has no type in Cypher. Convert it first'}`)
  }
  const entries: [unknown, unknown][] = v instanceof Map ? [...v] : Object.entries(v)
  return { case: 'mapValue', value: { entries: Object.fromEntries(entries.map(([key, item]) => [text(key), encode(item, depth)])) } }
}

function timeKind({ kind, nanoseconds, offsetSeconds, zone }: TimeValue): Kind {
  const [seconds, nanos] = divide(nanoseconds, second)
  const instant = { epochSeconds: int64(seconds), nanos: Number(nanos) }
  switch (kind) {
    case 'date': return { case: 'dateValue', value: { epochDays: divide(nanoseconds, day)[0] } }
    case 'localtime': return { case: 'localTimeValue', value: { nanosOfDay: int64(nanoseconds) } }
    case 'time': return { case: 'timeValue', value: { nanosOfDay: int64(nanoseconds), offsetSeconds } }
    case 'localdatetime': return { case: 'localDateTimeValue', value: instant }
    case 'datetime': return { case: 'dateTimeValue', value: { ...instant, offsetSeconds, zone } }
  }
}

export function decode({ kind: { case: kind, value: m } }: pb.Value): Value {
  switch (kind) {
    case 'nullValue': return null
    case 'boolValue': case 'intValue': case 'floatValue': case 'stringValue': return m
    case 'bytesValue': return new Uint8Array(m) // a copy, which does not keep the whole reply alive
    case 'vectorValue': return Float32Array.from(m.values)
    case 'listValue': return m.values.map(decode)
    case 'mapValue': return properties(m.entries)
    case 'nodeValue': return node(m)
    case 'relationshipValue': return relationship(m)
    case 'pathValue': return new Path(m.nodes.map(node), m.relationships.map(relationship))
    case 'dateValue': return new TimeValue('date', m.epochDays * day)
    case 'localTimeValue': return new TimeValue('localtime', m.nanosOfDay)
    case 'timeValue': return new TimeValue('time', m.nanosOfDay, m.offsetSeconds)
    case 'localDateTimeValue': return new TimeValue('localdatetime', m.epochSeconds * second + BigInt(m.nanos))
    case 'dateTimeValue': return new TimeValue('datetime', m.epochSeconds * second + BigInt(m.nanos), m.offsetSeconds, m.zone)
    case 'durationValue': return new Duration(m)
    case 'pointValue': return new Point(m.srid, m.x, m.y, m.z)
    case undefined: throw new SettError(codes.unreadable, 'the statement ran, but this client cannot read one of its values. Update it')
  }
}

// Unlike an assignment, Object.fromEntries takes __proto__ for a key like any other.
const properties = (entries: Record<string, pb.Value>): Properties =>
  Object.fromEntries(Object.keys(entries).sort().map((key) => [key, decode(entries[key]!)]))
const node = (m: pb.Node) => new Node(m.id, m.labels, properties(m.properties))
const relationship = (m: pb.Relationship) => new Relationship(m.id, m.type, m.start, m.end, properties(m.properties))
