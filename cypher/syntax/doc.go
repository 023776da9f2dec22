// Package syntax turns Cypher text into a tree, and a tree back into text that parses to the same tree.
// It is not part of the supported API.
//
// The parser is recursive descent over a slice of tokens, and never backtracks: the lexer pairs up
// brackets, so the few ambiguous openings, such as "(" in an expression, are settled by looking past
// them. No word is reserved. A keyword is a keyword only where the grammar can use one.
//
// The tree is mutable. Package check fills in the fields that say so and rewrites parts of the tree,
// so print a tree before checking it if the text must be the user's.
package syntax
