import type { Duration, TimeValue } from './temporal.js'

/** What a result holds. Every integer is a bigint, and every number is a float. */
export type Value =
  | null | boolean | bigint | number | string | Uint8Array | Float32Array
  | TimeValue | Duration | Point | Node | Relationship | Path | Value[] | Properties

export interface Properties {
  [key: string]: Value
}

/**
 * The values of a statement's parameters, by name without the $. Each is a {@link Value} other than a node,
 * relationship or path, or a Date, a Map or a typed array. A whole number is sent as an integer: see {@link float}.
 */
export type Parameters = Readonly<Record<string, unknown>>

/** A node as a statement saw it. */
export class Node<P = Properties> {
  constructor(readonly id: bigint, readonly labels: string[], readonly properties: P) {}
}

/** A relationship as a statement saw it. `start` and `end` are the ids of its nodes. */
export class Relationship<P = Properties> {
  constructor(readonly id: bigint, readonly type: string, readonly start: bigint, readonly end: bigint, readonly properties: P) {}
}

/** A walk: `relationships[i]` joins `nodes[i]` and `nodes[i + 1]`, in either direction. */
export class Path {
  constructor(readonly nodes: Node[], readonly relationships: Relationship[]) {}
}

/** A place. `srid` is 4326 (x is the longitude and y the latitude), 4979 (with a height z), 7203 (Cartesian) or 9157 (with z). */
export class Point {
  constructor(readonly srid: number, readonly x: number, readonly y: number, readonly z?: number) {}
}

/** What {@link float} returns. */
export class Float {
  constructor(readonly value: number) {}
}

/** Sends a number as a float even if it is whole. */
export const float = (value: number): Float => new Float(value)
