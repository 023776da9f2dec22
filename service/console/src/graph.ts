import cytoscape from 'cytoscape'
import { run } from './api'
import { empty, fill, h, visible } from './dom'
import { failure } from './failure'
import { colourOf, counted } from './format'
import { arrange } from './layout'
import { cell } from './table'
import { display, entitiesIn, GraphNode, Numeral, type Relationship, type Value } from './value'

// The layout's time grows with the square of the nodes.
const maxNodes = 300
const maxRelationships = 1500
const neighbours = 50

/** Graph draws the nodes and relationships of a result. */
export class Graph {
  readonly element = h('div.graph')
  readonly #canvas = h('div.canvas', { role: 'img' })
  readonly #legend = h('div.legend')
  readonly #inspector = h('aside.inspector', { hidden: true })
  /** By the id of its element. An end that the result does not hold is null. */
  readonly #entities = new Map<string, GraphNode | Relationship | null>()
  #nodes = 0
  #leftOut = false
  #cy?: cytoscape.Core

  constructor(rows: Value[][]) {
    this.#take(rows)
    if (this.isEmpty) fill(this.element, empty('Nothing to draw', 'Return nodes, relationships or paths to see them here.'))
    else fill(this.element, this.#canvas, this.#legend, this.#inspector, h('button.fit', { onclick: () => this.#fit() }, 'Fit'))
  }

  get isEmpty(): boolean {
    return !this.#nodes
  }

  /** show draws the graph, which takes its element to be on the page. */
  show(): void {
    if (this.#cy || this.isEmpty) return void this.#cy?.resize()
    const cy = (this.#cy = cytoscape({ container: this.#canvas, style: style(), minZoom: 0.1, maxZoom: 3 }))
    cy.on('tap', ({ target }) => this.#inspect(target === cy ? undefined : (target as cytoscape.Singular).id()))
    cy.on('dbltap', 'node', ({ target }) => void this.#expand((target as cytoscape.Singular).id()))
    this.#draw(cy)
  }

  destroy(): void {
    this.#cy?.destroy()
    this.#cy = undefined
  }

  #take(rows: Value[][]): void {
    for (const entity of entitiesIn(rows)) {
      const isNode = entity instanceof GraphNode
      const missing = [...new Set(isNode ? [entity.id] : [entity.start, entity.end])].filter((id) => !this.#entities.has(`n${id}`))
      if (this.#nodes + missing.length > maxNodes || (!isNode && this.#entities.size - this.#nodes >= maxRelationships)) {
        this.#leftOut = true
        continue
      }
      this.#nodes += missing.length
      for (const id of missing) this.#entities.set(`n${id}`, null)
      this.#entities.set(`${isNode ? 'n' : 'r'}${entity.id}`, entity)
    }
  }

  #draw(cy: cytoscape.Core): void {
    const labels = new Map<string, number>()
    // The ends of a relationship always come before it.
    for (const [id, entity] of this.#entities) {
      const data = !entity || entity instanceof GraphNode
        ? { caption: caption(entity), colour: colourOf(entity?.labels[0]) }
        : { caption: visible(entity.type), source: `n${entity.start}`, target: `n${entity.end}` }
      if (cy.hasElementWithId(id)) cy.getElementById(id).data(data)
      else cy.add({ data: { id, ...data } })
      if (entity instanceof GraphNode) for (const label of entity.labels) labels.set(label, (labels.get(label) ?? 0) + 1)
    }
    const size = `${counted(this.#nodes, 'node')}, ${counted(cy.edges().length, 'relationship')}`
    this.#canvas.ariaLabel = `A graph of ${size}`
    fill(this.#legend,
      ...[...labels].map(([label, count]) => h('span.chip', null, dot(label), label, h('small', null, String(count)))),
      h('span.size', null, size, this.#leftOut && '. There are more than can be drawn.'))

    arrange(cy)
    this.#fit()
  }

  #fit(): void {
    this.#cy?.resize().fit(undefined, 44)
    if (this.#cy && this.#cy.zoom() > 1.3) this.#cy.zoom(1.3).center()
  }

  #inspect(id?: string): void {
    const entity = id === undefined ? undefined : this.#entities.get(id)
    this.#inspector.hidden = id === undefined
    if (id === undefined) return
    const names = !entity ? [] : entity instanceof GraphNode ? entity.labels : [entity.type]
    fill(this.#inspector,
      h('h3', null, names.join(', ') || 'Node', h('small', null, `id ${id.slice(1)}`)),
      entity
        ? h('dl', null, ...[...entity.properties].flatMap(([key, value]) => [h('dt', null, key), h('dd', null, cell(value))]))
        : h('p', null, 'The result holds only its relationships.'),
      id.startsWith('n') && h('button', { onclick: () => void this.#expand(id) }, `Show up to ${neighbours} neighbours`))
  }

  async #expand(id: string): Promise<void> {
    try {
      const text = `MATCH (n)-[r]-(m) WHERE id(n) = $id RETURN n, r, m LIMIT ${neighbours}`
      this.#take((await run({ text, parameters: `{"id": ${id.slice(1)}}` })).rows)
      if (this.#cy) this.#draw(this.#cy)
      this.#inspect(id)
    } catch (error) {
      fill(this.#inspector, failure(error)).hidden = false
    }
  }
}

export function dot(label: string): HTMLElement {
  const element = h('i.dot')
  element.style.background = colourOf(label)
  return element
}

function caption(node: GraphNode | null): string {
  if (!node) return ''
  const candidates = [...['name', 'title', 'code', 'email', 'id'].map((key) => node.properties.get(key)), ...node.properties.values()]
  const best = candidates.find((value) => typeof value === 'string' || value instanceof Numeral)
  return visible(display(best ?? node.labels[0] ?? '').slice(0, 80))
}

function style(): cytoscape.StylesheetJson {
  const page = getComputedStyle(document.body)
  const [text, muted, faint, panel] = ['--text', '--muted', '--faint', '--panel'].map((name) => page.getPropertyValue(name))
  const label = { label: 'data(caption)', 'font-family': page.fontFamily.replace(/["']/g, ''), 'min-zoomed-font-size': 5 }
  const backed = { 'text-background-color': panel, 'text-background-opacity': 0.9, 'text-background-padding': '1px' }
  return [
    {
      selector: 'node',
      style: {
        ...label, ...backed, width: 30, height: 30, 'background-color': 'data(colour)', 'border-width': 2, 'border-color': panel, color: text,
        'font-size': 12, 'text-valign': 'bottom', 'text-margin-y': 4, 'text-max-width': '120px', 'text-wrap': 'ellipsis',
      },
    },
    {
      selector: 'edge',
      style: {
        ...label, ...backed, width: 1.3, 'line-color': faint, 'target-arrow-color': faint, 'target-arrow-shape': 'triangle',
        'arrow-scale': 0.9, 'curve-style': 'bezier', color: muted, 'font-size': 8, 'text-rotation': 'autorotate',
      },
    },
    { selector: 'node:selected', style: { 'border-color': text } },
    { selector: 'edge:selected', style: { 'line-color': text, 'target-arrow-color': text } },
  ]
}
