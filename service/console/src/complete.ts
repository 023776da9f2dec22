// Offers what can stand at the cursor: names from the schema, functions, procedures and keywords.

import type { Completion, CompletionContext, CompletionResult } from '@codemirror/autocomplete'
import { syntaxTree } from '@codemirror/language'
import { keywords, quote } from './cypher'
import { visible } from './dom'

export interface Vocabulary {
  labels: string[]
  types: string[]
  keys: string[]
  functions: Routine[]
  procedures: Routine[]
}

export interface Routine {
  name: string
  description: string
}

const names = (all: string[], detail: string): Completion[] => all.map((name) => ({ label: visible(name), apply: quote(name), detail }))
const routines = (all: Routine[], detail: string): Completion[] => all.map((r) => ({ label: r.name, info: r.description, detail }))

export function complete(context: CompletionContext, known: Vocabulary): CompletionResult | null {
  if (['string', 'comment', 'meta', 'number'].includes(syntaxTree(context.state).resolveInner(context.pos, -1).name)) return null
  const { from, text } = context.matchBefore(/[\p{L}\p{N}_]*/u)!
  const before = context.state.sliceDoc(Math.max(0, from - 200), from)

  const call = /\bCALL\s+([\w.]*)$/i.exec(before)
  if (call) return { from: from - call[1]!.length, options: routines(known.procedures, 'procedure') }
  if (/-\[[^\]{]*[:|]$/.test(before)) return { from, options: names(known.types, 'type') }
  // In a map, a colon comes before a value.
  if (/[:&]$/.test(before) && !/\{[^}(]*$/.test(before)) return { from, options: names(known.labels, 'label') }

  const owner = /([\p{L}_][\p{L}\p{N}_.]*\.)$/u.exec(before)?.[1]
  if (owner && known.functions.some((f) => f.name.startsWith(owner))) {
    return { from: from - owner.length, options: routines(known.functions, 'function') }
  }
  if (owner || (text && /[([][^()]*\{(?:[^{}]*,)?\s*$/.test(before))) return { from, options: names(known.keys, 'property') }
  if (!context.explicit && (text.length < 2 || /\bAS\s+$/i.test(before))) return null
  return { from, options: [...keywords.map((label) => ({ label, boost: 1 })), ...routines(known.functions, 'function')] }
}
