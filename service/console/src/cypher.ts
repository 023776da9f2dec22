// What the console knows of Cypher's text. The server alone parses it.

export const keywords = (
  'ALL ALTER AND ANY AS ASC BY CALL CASE COLLECT CONSTRAINT CONSTRAINTS CONTAINS COUNT CREATE CSV CYPHER DELETE DESC DETACH ' +
  'DISTINCT DROP EDGE ELSE END ENDS EXISTS EXPLAIN FINISH FOR FOREACH FROM FULLTEXT FUNCTIONS GRANT HEADERS IF IN INDEX INDEXES IS ' +
  'LIMIT LOAD MATCH MERGE NODE NONE NOT OF ON OPTIONAL OPTIONS OR ORDER PROCEDURES PROFILE REMOVE REQUIRE RETURN REVOKE ROWS SAME ' +
  'SET SHORTEST SHOW SKIP STARTS SUGGEST TERMINATE TEXT THEN TIMESTAMP TRANSACTIONS TRIGGER TYPE TYPES UNION UNIQUE UNWIND UPSERT ' +
  'USING VECTOR VERIFY WHEN WHERE WITH XOR YIELD'
).split(' ')

/** quote writes a name so that it is one name, whatever it holds. */
export function quote(name: string): string {
  return /^[\p{L}_][\p{L}0-9_]*$/u.test(name) ? name : `\`${name.replaceAll('`', '``')}\``
}

export interface Statement {
  text: string
  /** Where it starts in the editor. */
  from: number
}

// Space, a comment, a string, a quoted name, or any other character. One that is never closed runs to the end.
const piece = /(\s+|\/\/.*|\/\*[^]*?\*\/)|'(?:\\[^]|[^'\\])*'?|"(?:\\[^]|[^"\\])*"?|`[^`]*`?|\/\*[^]*|[^]/y

/** split cuts a script at the semicolons between its statements, and drops the comments before each. */
export function split(script: string): Statement[] {
  const statements: Statement[] = []
  let from = -1
  let depth = 0
  for (let at = 0; at < script.length; ) {
    if (from < 0 && script.startsWith('--', at)) {
      at = script.indexOf('\n', at) + 1 || script.length
      continue
    }
    piece.lastIndex = at
    const [text, blank] = piece.exec(script)!
    if (text === ';' && depth <= 0) {
      if (from >= 0) statements.push({ text: script.slice(from, at).trimEnd(), from })
      from = -1
    } else if (!blank) {
      if (from < 0) from = at
      depth += Number(text === '{') - Number(text === '}')
    }
    at += text.length
  }
  return from < 0 ? statements : [...statements, { text: script.slice(from).trimEnd(), from }]
}

/** withoutMode returns a statement without the EXPLAIN or PROFILE before it. */
export function withoutMode({ text, from }: Statement): Statement {
  const length = /^(?:PROFILE|EXPLAIN(?:\s+SUGGEST(?:\s+VERIFY)?)?)\s+/i.exec(text)?.[0].length ?? 0
  return { text: text.slice(length), from: from + length }
}

/** offsetOf turns the server's line and column, which counts code points, into an offset in the text. */
export function offsetOf(text: string, line: number, column: number): number {
  const lines = text.split('\n')
  const before = lines.slice(0, line - 1).reduce((sum, l) => sum + l.length + 1, 0)
  return before + [...(lines[line - 1] ?? '')].slice(0, column - 1).join('').length
}
