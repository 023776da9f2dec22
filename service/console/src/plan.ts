import type { Plan } from './api'
import { h } from './dom'
import { figure } from './format'

/** planTree shows each operator above those that it takes rows from. */
export function planTree(root: Plan): HTMLElement {
  const profiled = root.rows !== undefined
  const headings = ['Estimated rows', ...(profiled ? ['Rows', 'Db hits', 'ms'] : []), 'Cost']
  const rows: HTMLElement[] = []

  // more says, for each level above, whether a branch there is still to come.
  const add = (plan: Plan, more: boolean[]) => {
    const figures = [plan.estimated_rows, ...(profiled ? [plan.rows, plan.db_hits, plan.time_ms] : []), plan.estimated_cost]
    // A nested plan is costed for one row of its operator's input, so only that input's cost is a part of the whole.
    const own = Math.max(0, plan.estimated_cost - (plan.children[0]?.estimated_cost ?? 0))
    rows.push(h('tr', { ariaLevel: String(more.length + 1) },
      h('td', null, h('div.step', null,
        ...more.map((goesOn, i) => h('i.branch', { className: `${goesOn ? 'through' : ''} ${i === more.length - 1 ? 'elbow' : ''}` })),
        h('div', null, h('b.operator', { className: kindOf(plan.operator) }, plan.operator), h('code', null, plan.details)))),
      ...figures.map((n) => h('td.numeric', null, figure(n ?? 0))),
      h('td', null, h('progress', { max: root.estimated_cost || 1, value: own, title: `This operator costs ${figure(own)}` }))))
    plan.children.forEach((child, i) => add(child, [...more, i < plan.children.length - 1]))
  }
  add(root, [])

  return h('div.scroll', null,
    h('table.plan', { role: 'treegrid', ariaLabel: 'Plan' },
      h('thead', null, h('tr', null, h('th', null, 'Operator'), ...headings.map((text) => h('th.numeric', null, text)), h('th', null, 'Own share'))),
      h('tbody', null, ...rows)),
    h('p.note', null, 'Rows flow upwards. A cost includes all beneath it, and one unit is about what a scan takes for one node.'))
}

function kindOf(operator: string): string {
  if (/Index|Seek|CountStore/.test(operator)) return 'seek'
  return /Scan|Cartesian/.test(operator) ? 'scan' : ''
}
