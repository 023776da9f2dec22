import type { Result } from './api'
import { empty, fill, h } from './dom'
import { counted, figure } from './format'
import { display, Numeral, type Value } from './value'

const foldedLength = 300

export function table({ columns, rows, count }: Result): HTMLElement {
  if (!columns.length) return empty('Done', 'The statement returns no columns.')
  const numeric = columns.map((_, i) => rows.some((row) => row[i] !== null) && rows.every((row) => row[i] === null || row[i] instanceof Numeral))
  const aligned = (i: number) => ({ className: numeric[i] ? 'numeric' : '' })
  return h('div.scroll', null,
    h('table.rows', null,
      h('thead', null, h('tr', null, h('td.ordinal'), ...columns.map((name, i) => h('th', aligned(i), name)))),
      h('tbody', null, ...rows.map((row, n) =>
        h('tr', null, h('td.ordinal', null, String(n + 1)), ...row.map((value, i) => h('td', aligned(i), cell(value))))))),
    !count && h('p.note', null, 'No rows.'),
    count > rows.length && h('p.note', null, `These are the first ${figure(rows.length)} of ${counted(count, 'row')}. Use SKIP for the rest.`))
}

/** cell shows a value. A long one is folded behind a button. */
export function cell(value: Value): HTMLElement {
  const text = display(value)
  const kind = value === null ? 'null' : typeof value === 'string' ? 'string' : value instanceof Numeral ? 'number' : 'other'
  const element = h(`span.value.${kind}`)
  if (text.length <= foldedLength) return fill(element, text)
  return fill(element, text.slice(0, foldedLength), '… ', h('button.link', { onclick: () => fill(element, text) }, 'Show all'))
}
