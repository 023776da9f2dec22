// The REST routes that the console uses, and its login, which is kept in memory only.

import { type Fields, parseRow, type Value } from './value'

export interface Notice {
  code: string
  message: string
  position?: { line: number; column: number }
}

/** Refusal is an error that the server sent. */
export class Refusal extends Error {
  constructor(readonly notice: Notice) {
    super(notice.message)
  }
}

export interface Plan {
  operator: string
  details: string
  estimated_rows: number
  estimated_cost: number
  rows?: number
  db_hits?: number
  time_ms?: number
  children: Plan[]
}

export interface Suggestion {
  id: string
  kind: string
  severity: string
  explanation: string
  ddl: string
  rewritten_query: string
  cost_before: number
  cost_after: number
  equivalent: boolean
}

export interface Explanation {
  plan: Plan
  suggestions: Suggestion[]
}

export interface Result {
  columns: string[]
  /** The first of the rows. */
  rows: Value[][]
  /** How many there were in all. */
  count: number
  stats: Record<string, number>
  notifications: Notice[]
  plan?: Plan
}

interface Rule {
  name: string
  type: string
  labelsOrTypes: string[] | null
  properties: string[] | null
  state?: string
  createStatement: string
}

interface DeclaredType {
  name: string
  mode: string
  properties: { name: string; type: string; notNull: boolean }[]
  createStatement: string
}

export interface Schema {
  indexes: Rule[]
  constraints: Rule[]
  node_types: DeclaredType[]
  edge_types: DeclaredType[]
}

/** Query has its parameters as the JSON that was typed, which keeps their numbers exact. */
export interface Query {
  text: string
  parameters?: string
}

export const session = {
  authorization: '',
  /** Called when the server asks for a login. */
  onUnauthorized: (): void => {},
}

async function send(path: string, query?: Query, signal?: AbortSignal): Promise<Response> {
  const response = await fetch(path, {
    method: query ? 'POST' : 'GET',
    // X-Requested-With keeps the browser's own login dialog shut.
    headers: { 'X-Requested-With': 'fetch', ...(session.authorization && { Authorization: session.authorization }) },
    body: query && `{"typed": true, "query": ${JSON.stringify(query.text)}, "parameters": ${checked(query.parameters)}}`,
    signal,
  }).catch(brokenOff)
  if (response.ok) return response
  if (response.status === 401) session.onUnauthorized()
  throw new Refusal((await response.json().catch(brokenOff)) as Notice)
}

function checked(parameters = ''): string {
  if (!parameters.trim()) return '{}'
  try {
    JSON.parse(parameters)
  } catch (error) {
    throw new Error(`The parameters must be a JSON object, such as {"name": "Ash"}. ${(error as Error).message}`, { cause: error })
  }
  return parameters
}

function brokenOff(cause?: unknown): never {
  const what = cause instanceof DOMException && cause.name === 'AbortError' ? 'The statement was cancelled' : 'The server did not answer in full'
  throw new Error(`${what}. If it writes, check whether it had committed.`, { cause })
}

async function* linesOf(response: Response): AsyncGenerator<string> {
  const reader = response.body!.pipeThrough(new TextDecoderStream()).getReader()
  for (let rest = ''; ; ) {
    const { value, done } = await reader.read().catch(brokenOff)
    if (done) return
    const lines = value.split('\n')
    lines[0] = rest + lines[0]
    rest = lines.pop()!
    yield* lines
  }
}

/** run runs a statement to its end. It keeps so many rows, and counts the rest. */
export async function run(query: Query, keep = Infinity, signal?: AbortSignal): Promise<Result> {
  const result = { columns: [] as string[], rows: [] as Value[][], count: 0 }
  for await (const line of linesOf(await send('/v1/query/stream', query, signal))) {
    if (line.startsWith('{"row":')) {
      if (result.count++ < keep) result.rows.push(parseRow(line))
      continue
    }
    const part = JSON.parse(line) as { columns?: string[]; error?: Notice; summary?: Omit<Result, keyof typeof result> }
    if (part.error) throw new Refusal(part.error)
    if (part.summary) return { ...result, ...part.summary }
    result.columns = part.columns ?? result.columns
  }
  return brokenOff()
}

export async function records(query: Query, signal?: AbortSignal): Promise<Fields[]> {
  const { columns, rows } = await run(query, Infinity, signal)
  return rows.map((row) => Object.fromEntries(columns.map((column, i) => [column, row[i]])))
}

export async function explain(query: Query, signal?: AbortSignal): Promise<Explanation> {
  return (await send('/v1/explain', query, signal)).json() as Promise<Explanation>
}

export async function schema(): Promise<Schema> {
  return (await send('/v1/schema')).json() as Promise<Schema>
}
