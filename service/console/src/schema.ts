// The sidebar: what the database holds, and how it is declared.

import { records, schema } from './api'
import type { Routine, Vocabulary } from './complete'
import { quote } from './cypher'
import { type Child, fill, h } from './dom'
import { failure } from './failure'
import { figure } from './format'
import { dot } from './graph'
import { numberOf, type Properties, textOf } from './value'

export class Sidebar {
  readonly element = h('nav.schema', { ariaLabel: 'Schema' })
  #routines?: [Routine[], Routine[]]
  #latest = 0

  constructor(private readonly open: (query: string) => void, private readonly learn: (vocabulary: Vocabulary) => void) {}

  async refresh(): Promise<void> {
    const turn = ++this.#latest
    const content = await this.#load().catch((error) => [failure(error)])
    const refresh = h('button.link', { onclick: () => void this.refresh() }, 'Refresh')
    if (turn === this.#latest) fill(this.element, h('h2', null, 'Schema', refresh), ...content)
  }

  async #load(): Promise<Child[]> {
    const [declared, [counts], keys] = await Promise.all([
      schema(), records({ text: 'CALL apoc.meta.graph()' }), records({ text: 'CALL db.propertyKeys()' }),
    ])
    this.#routines ??= await Promise.all([routines('SHOW FUNCTIONS'), routines('SHOW PROCEDURES')])
    const tally = (list: unknown, key: string) =>
      (list as Properties[]).map((entry) => ({ name: textOf(entry.get(key)), count: numberOf(entry.get('count')) ?? 0 }))
    const labels = tally(counts?.nodes, 'name')
    const types = tally(counts?.relationships, 'type')
    const declaredTypes = [...declared.node_types, ...declared.edge_types]
    const names = (...lists: { name: string }[][]) => [...new Set(lists.flat().map(({ name }) => name))]
    this.learn({
      labels: names(labels, declared.node_types),
      types: names(types, declared.edge_types),
      keys: names(keys.map((row) => ({ name: textOf(row.propertyKey) })), ...declaredTypes.map((type) => type.properties)),
      functions: this.#routines[0],
      procedures: this.#routines[1],
    })

    const entry = (icon: Child, name: string, count: number, query: string) =>
      h('button.entry', { onclick: () => this.open(query), title: query }, icon, h('span', null, name), h('small', null, figure(count)))
    const rule = (r: (typeof declared.indexes)[number]) =>
      h('details', null,
        h('summary', null, h('span', null, r.name), h('small', null, (r.state && r.state !== 'ONLINE' ? r.state : r.type).toLowerCase())),
        h('pre', null, r.createStatement))
    return [
      section('Labels', labels.map(({ name, count }) => entry(dot(name), name, count, `MATCH (n:${quote(name)}) RETURN n LIMIT 50`))),
      section('Relationships', types.map(({ name, count }) =>
        entry(h('i.arrow', null, '→'), name, count, `MATCH p = ()-[:${quote(name)}]->() RETURN p LIMIT 50`))),
      section('Types', declaredTypes.map((type) =>
        h('details', null,
          h('summary', null, h('span', null, type.name), h('small', null, type.mode.toLowerCase())),
          h('pre', null, type.createStatement)))),
      section('Indexes', declared.indexes.map(rule)),
      section('Constraints', declared.constraints.map(rule)),
    ]
  }
}

async function routines(text: string): Promise<Routine[]> {
  return (await records({ text })).map((row) => ({ name: textOf(row.name), description: textOf(row.description) }))
}

function section(title: string, entries: HTMLElement[]): HTMLElement {
  return h('section', { ariaLabel: title }, h('h3', null, title), ...entries, !entries.length && h('p', null, 'None'))
}
