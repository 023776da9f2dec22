// Cypher's values, read exactly from the tagged JSON of REST, and written as text.

import { quote } from './cypher'

/** Numeral is a number as the server wrote it. A JavaScript number would round above 2^53, and take 1.0 for 1. */
export class Numeral {
  constructor(readonly text: string) {}
}

/** Scalar is a time, a duration or bytes, as text. */
export class Scalar {
  constructor(readonly text: string) {}
}

export type Properties = Map<string, Value>

export class GraphNode {
  constructor(readonly id: string, readonly labels: string[], readonly properties: Properties) {}
}

export class Relationship {
  constructor(readonly id: string, readonly type: string, readonly start: string, readonly end: string, readonly properties: Properties) {}
}

export class Path {
  constructor(readonly nodes: GraphNode[], readonly relationships: Relationship[]) {}
}

export type Value = null | boolean | string | Numeral | Scalar | GraphNode | Relationship | Path | Value[] | Map<string, Value>

interface Entity {
  id: Numeral
  labels: string[]
  type: string
  start: Numeral
  end: Numeral
  properties: object
}

/** parseRow reads a row's line of a stream. */
export function parseRow(line: string): Value[] {
  const { row } = JSON.parse(line, (_, value: unknown, context?: { source: string }) => {
    if (typeof value !== 'number') return value
    if (!context) throw new Error('This browser cannot read numbers exactly. Use Chrome 114, Firefox 135, Safari 18.4 or later.')
    return new Numeral(context.source)
  }) as { row: unknown[] }
  return row.map(decode)
}

function decode(json: unknown): Value {
  if (Array.isArray(json)) return json.map(decode)
  if (json === null || typeof json !== 'object' || json instanceof Numeral) return json as Value
  if (!('$type' in json && 'value' in json)) return entries(json)
  switch (json.$type) {
    case 'node':
      return node(json.value as Entity)
    case 'relationship':
      return relationship(json.value as Entity)
    case 'path': {
      const path = json.value as { nodes: Entity[]; relationships: Entity[] }
      return new Path(path.nodes.map(node), path.relationships.map(relationship))
    }
    case 'map':
      return entries(json.value as object)
    case 'float':
      return new Numeral(json.value as string)
    case 'point':
      return new Scalar(`point(${literal(decode(json.value))})`)
    default:
      return typeof json.value === 'string' ? new Scalar(json.value) : decode(json.value)
  }
}

const entries = (json: object): Properties => new Map(Object.entries(json).map(([key, value]) => [key, decode(value)]))
const node = (n: Entity) => new GraphNode(n.id.text, n.labels, entries(n.properties))
const relationship = (r: Entity) => new Relationship(r.id.text, r.type, r.start.text, r.end.text, entries(r.properties))

/** display writes a value that stands alone, where a string needs no quotes. */
export const display = (v: Value): string => (typeof v === 'string' ? v : literal(v))

function literal(v: Value): string {
  if (v === null || typeof v === 'boolean') return String(v)
  if (typeof v === 'string') return JSON.stringify(v)
  if (Array.isArray(v)) return `[${v.map(literal).join(', ')}]`
  if (v instanceof Map) return `{${[...v].map(([key, value]) => `${quote(key)}: ${literal(value)}`).join(', ')}}`
  if (v instanceof GraphNode) return `(${inside(v.labels, v.properties)})`
  if (v instanceof Relationship) return `[${inside([v.type], v.properties)}]`
  if (v instanceof Path) {
    const step = (r: Relationship | undefined, from: GraphNode) => (!r ? '' : r.start === from.id ? `-${literal(r)}->` : `<-${literal(r)}-`)
    return v.nodes.map((n, i) => literal(n) + step(v.relationships[i], n)).join('')
  }
  return v.text
}

function inside(names: string[], properties: Properties): string {
  return `${names.map((name) => `:${quote(name)}`).join('')} ${properties.size ? literal(properties) : ''}`.trim()
}

/** entitiesIn finds the nodes and relationships in a value, however deep. */
export function* entitiesIn(v: Value): Generator<GraphNode | Relationship> {
  if (v instanceof GraphNode || v instanceof Relationship) yield v
  else if (v instanceof Path) yield* [...v.nodes, ...v.relationships]
  else if (Array.isArray(v) || v instanceof Map) for (const item of v.values()) yield* entitiesIn(item)
}

/** Fields is a row by its columns. */
export type Fields = Record<string, Value | undefined>

export const textOf = (v: Value | undefined): string => (typeof v === 'string' ? v : '')
export const numberOf = (v: Value | undefined): number | undefined => (v instanceof Numeral ? Number(v.text) : undefined)
