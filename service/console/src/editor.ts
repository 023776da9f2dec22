import {
  acceptCompletion, autocompletion, closeBrackets, closeBracketsKeymap, closeCompletion, moveCompletionSelection,
} from '@codemirror/autocomplete'
import { defaultKeymap, history, historyKeymap, isolateHistory } from '@codemirror/commands'
import { bracketMatching } from '@codemirror/language'
import { setDiagnostics } from '@codemirror/lint'
import { EditorView, highlightSpecialChars, keymap, lineNumbers, placeholder } from '@codemirror/view'
import { complete, type Vocabulary } from './complete'
import { h } from './dom'
import { colours, cypher } from './highlight'

const theme = EditorView.theme({
  '&': { maxHeight: '36vh', fontSize: '13.5px' },
  '&.cm-focused': { outline: 'none' },
  '.cm-scroller': { fontFamily: 'var(--mono)', lineHeight: '1.65' },
  '.cm-content': { minHeight: '92px', padding: '12px 0', caretColor: 'var(--text)' },
  '.cm-gutters': { background: 'none', border: 'none', color: 'var(--faint)', padding: '0 6px 0 10px' },
  '.cm-placeholder': { color: 'var(--faint)' },
  '.cm-lintRange-error': { backgroundImage: 'none', textDecoration: 'underline wavy var(--critical)', textUnderlineOffset: '4px' },
  '.cm-tooltip': { background: 'var(--panel)', border: '1px solid var(--line)', borderRadius: '6px', boxShadow: 'var(--raised)' },
  '.cm-tooltip.cm-tooltip-autocomplete > ul': { fontFamily: 'var(--mono)', padding: '4px' },
  '.cm-tooltip.cm-tooltip-autocomplete > ul > li': { padding: '3px 8px', borderRadius: '4px' },
  '.cm-tooltip.cm-tooltip-autocomplete > ul > li[aria-selected]': { background: 'var(--tint)', color: 'var(--text)' },
  '.cm-completionDetail': { color: 'var(--muted)', fontStyle: 'normal', float: 'right', marginLeft: '2em' },
  '.cm-completionMatchedText': { textDecoration: 'none', color: 'var(--accent)', fontWeight: '600' },
})

/** Editor is where statements are typed. */
export class Editor {
  readonly element = h('div.editor')
  vocabulary: Vocabulary = { labels: [], types: [], keys: [], functions: [], procedures: [] }
  readonly #view: EditorView

  constructor(run: () => void) {
    this.#view = new EditorView({
      // In a shadow root CodeMirror adopts its styles. Elsewhere it would add inline ones, which the policy refuses.
      parent: this.element.attachShadow({ mode: 'open' }),
      extensions: [
        keymap.of([
          { key: 'Mod-Enter', run: () => (run(), true) },
          { key: 'Tab', run: (view) => acceptCompletion(view) || (moveCompletionSelection(true)(view) && acceptCompletion(view)) },
          ...closeBracketsKeymap, ...defaultKeymap, ...historyKeymap,
        ]),
        // Nothing is selected at first, so Enter after a variable does not turn it into a keyword.
        autocompletion({ override: [(context) => complete(context, this.vocabulary)], icons: false, selectOnOpen: false, filterStrict: true }),
        cypher, colours, theme, history(), lineNumbers(), closeBrackets(), bracketMatching(), highlightSpecialChars(),
        EditorView.lineWrapping,
        EditorView.contentAttributes.of({ 'aria-label': 'Cypher' }),
        placeholder('MATCH p = ()-->() RETURN p LIMIT 50'),
      ],
    })
  }

  get text(): string {
    return this.#view.state.doc.toString()
  }

  /** replace changes a stretch of the text, or all of it, as one step to undo. */
  replace(insert: string, from = 0, to = this.#view.state.doc.length): void {
    this.#view.dispatch({ changes: { from, to, insert }, annotations: isolateHistory.of('full') })
    this.mark()
  }

  /** mark underlines the word where an error is. With no error, it removes the line. Any completions close. */
  mark(error?: { at: number; message: string }): void {
    const { state } = this.#view
    const diagnostics = (error ? [error] : []).map(({ at, message }) => {
      const from = Math.max(0, Math.min(at, state.doc.length - 1))
      const to = Math.min(Math.max(state.wordAt(from)?.to ?? 0, from + 1), state.doc.length)
      return { from, to, message, severity: 'error' as const }
    })
    closeCompletion(this.#view)
    this.#view.dispatch(setDiagnostics(state, diagnostics))
  }

  focus(): void {
    this.#view.focus()
  }
}
