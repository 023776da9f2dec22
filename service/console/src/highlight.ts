// Colours Cypher a token at a time.

import { HighlightStyle, StreamLanguage, type StringStream, syntaxHighlighting } from '@codemirror/language'
import { tags } from '@lezer/highlight'
import { keywords } from './cypher'

interface State {
  /** The end of the string or comment that is still open. */
  open: string
  /** The brackets that are still open. */
  brackets: string
  previous: string
}

const reserved = new Set(keywords)
const word = /^(?:[\p{L}_][\p{L}\p{N}_]*|`[^`]*`?)/u

function token(stream: StringStream, state: State): string | null {
  if (!state.open) {
    if (stream.eatSpace()) return null
    if (stream.match(/^\/\/.*/)) return 'comment'
    if (stream.match(/^(?:['"]|\/\*)/)) state.open = stream.current().replace('/*', '*/')
  }
  const style = state.open ? quoted(stream, state) : plain(stream, state)
  // Another label follows the bar in :A|B.
  if (state.previous === 'a label' && /^[|&]$/.test(stream.current())) state.previous = ':'
  else state.previous = style === 'typeName' ? 'a label' : stream.current()
  return style
}

function quoted(stream: StringStream, state: State): string {
  const style = state.open === '*/' ? 'comment' : 'string'
  while (state.open && !stream.eol()) {
    if (stream.match(state.open)) state.open = ''
    else if (stream.next() === '\\' && style === 'string') stream.next()
  }
  return style
}

function plain(stream: StringStream, state: State): string | null {
  if (stream.match(/^\$[\p{L}\p{N}_]*/u)) return 'meta'
  if (stream.match(/^\d[\d_]*(?:\.\d+)?(?:e[+-]?\d+|[xo][\da-f]+)?/i)) return 'number'
  if (stream.match(word)) {
    const upper = stream.current().toUpperCase()
    const inMap = state.brackets.endsWith('{')
    if (state.previous === ':' && !inMap) return 'typeName'
    if (state.previous === '.' || (inMap && stream.match(/^\s*:/, false))) return 'propertyName'
    if (['TRUE', 'FALSE', 'NULL'].includes(upper)) return 'number'
    return reserved.has(upper) ? 'keyword' : null
  }
  const c = stream.next()!
  if ('([{'.includes(c)) state.brackets += c
  else if (')]}'.includes(c)) state.brackets = state.brackets.slice(0, -1)
  return 'punctuation'
}

export const cypher = StreamLanguage.define<State>({
  name: 'cypher',
  startState: () => ({ open: '', brackets: '', previous: '' }),
  token,
  languageData: { commentTokens: { line: '//' }, closeBrackets: { brackets: ['(', '[', '{', "'", '"'] } },
})

export const colours = syntaxHighlighting(HighlightStyle.define([
  { tag: tags.keyword, color: 'var(--keyword)', fontWeight: '600' },
  { tag: tags.typeName, color: 'var(--accent)' },
  { tag: tags.propertyName, color: 'var(--property)' },
  { tag: tags.string, color: 'var(--string)' },
  { tag: [tags.number, tags.meta], color: 'var(--number)' },
  { tag: tags.punctuation, color: 'var(--muted)' },
  { tag: tags.comment, color: 'var(--muted)', fontStyle: 'italic' },
]))
