// What statements give.

import type { Timestamp } from '@bufbuild/protobuf/wkt'
import { decode } from './codec.js'
import { type Position, positionOf } from './error.js'
import type * as pb from './generated/sett/v1/cypher_pb.js'
import { second, TimeValue } from './temporal.js'
import type { Value } from './value.js'

/** A value for each column. A method that gives rows takes their type as a parameter, which it does not check. */
export type Row = Record<string, Value>

/** Counts a statement's changes. */
export type Stats = Record<Exclude<keyof pb.Stats, `$${string}`>, number>

/** One piece of advice. `ddl` is a statement to run, and `rewrittenQuery` a query to use instead. Either may be empty. */
export type Suggestion = Omit<pb.Suggestion, `$${string}`>

/** A remark on a statement, such as that it uses a deprecated form. */
export interface Notification {
  code: string
  message: string
  position?: Position
}

/** An operator, and the operators that it takes rows from. */
export interface Plan {
  operator: string
  details: string
  estimatedRows: number
  /** Includes that of the children. */
  estimatedCost: number
  children: Plan[]
  /** Measured by PROFILE. */
  profile?: { rows: number; dbHits: number; timeMs: number }
}

/** What a statement did. */
export interface Summary {
  stats: Stats
  notifications: Notification[]
  /** That of the commit, or else of the snapshot that was read. */
  timestamp: TimeValue
  /** Set by EXPLAIN and PROFILE. */
  plan?: Plan
}

/** All that a statement gave. */
export interface Result<R = Row> extends Summary {
  columns: string[]
  rows: R[]
}

/** How a statement would run, and how it could run better. */
export interface Explanation {
  plan: Plan
  suggestions: Suggestion[]
  notifications: Notification[]
}

/** @internal */
export function decodeRows<R>(columns: string[], rows: pb.Row[]): R[] {
  return rows.map((row) => Object.fromEntries(row.values.map((value, i) => [columns[i]!, decode(value)])) as R)
}

/** @internal */
export function decodeResult<R>(m: pb.ExecuteResponse): Result<R> {
  return { columns: m.columns, rows: decodeRows(m.columns, m.rows), ...decodeSummary(m) }
}

/** @internal */
export function decodeSummary(m: pb.Summary | pb.ExecuteResponse): Summary {
  return {
    stats: Object.fromEntries(fieldsOf(m.stats!).map(([name, count]) => [name, Number(count)])) as Stats,
    notifications: notifications(m),
    timestamp: decodeTimestamp(m.timestamp!),
    plan: m.plan && plan(m.plan),
  }
}

/** @internal */
export function decodeExplanation(m: pb.ExplainResponse): Explanation {
  const suggestions = m.suggestions.map((s) => Object.fromEntries(fieldsOf(s)) as Suggestion)
  return { plan: plan(m.plan!), suggestions, notifications: notifications(m) }
}

/** @internal */
export function decodeTimestamp(m: Timestamp): TimeValue {
  return new TimeValue('datetime', m.seconds * second + BigInt(m.nanos))
}

const fieldsOf = (message: object): [string, unknown][] => Object.entries(message).filter(([name]) => !name.startsWith('$'))

function notifications(m: Pick<pb.Summary, 'notifications'>): Notification[] {
  return m.notifications.map(({ code, message, position }) => ({ code, message, position: positionOf(position) }))
}

function plan({ operator, details, estimatedRows, estimatedCost, children, rows, dbHits, timeMs = 0 }: pb.Plan): Plan {
  const profile = rows === undefined ? undefined : { rows: Number(rows), dbHits: Number(dbHits), timeMs }
  return { operator, details, estimatedRows, estimatedCost, children: children.map(plan), profile }
}
