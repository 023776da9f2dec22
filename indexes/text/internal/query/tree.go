// Package query parses text queries.
//
//	query  = clause { [ "OR" ] clause }
//	clause = factor { "AND" factor }
//	factor = [ "NOT" | "-" | "+" ] [ field ":" ] atom [ "^" number ]
//	atom   = word [ "*" | "~" [ digit ] ] | '"' phrase '"' | "(" query ")"
//
// A backslash makes the next character an ordinary one, in a word or a phrase.
package query

// Kind is the sort of a [Node].
type Kind uint8

// The kinds of node.
const (
	Words  Kind = iota // Text, as the analyzer splits it
	Phrase             // the words of Text, next to each other
	Prefix             // a word that starts with Text
	Fuzzy              // a word within Distance edits of Text
	Group              // a combination of Must, Should and MustNot
)

// Node is a query or a part of one.
//
// A group matches what matches all of Must and none of MustNot. If it has no Must, one of Should has
// to match too, unless it has no Should either.
type Node struct {
	Kind     Kind
	Text     string
	Distance int
	// Field is the property that this node and those under it search, or "" for that of its parent.
	Field string
	Boost float64

	Must, Should, MustNot []*Node
}

// Plain returns the query that searches for any word of text, whatever punctuation it holds.
func Plain(text string) *Node { return &Node{Kind: Words, Text: text, Boost: 1} }
