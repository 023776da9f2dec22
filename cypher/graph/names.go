package graph

// Token is an interned label, relationship type or property key. Tokens are small, dense within
// their [Namespace], and never change or get reused while the database is open.
type Token uint32

// NoToken is no name's token. Where a method says so, it stands for any label or type.
const NoToken Token = 0

// Namespace tells the three kinds of name apart.
type Namespace uint8

// The namespaces.
const (
	Labels Namespace = iota
	RelTypes
	PropertyKeys
)

// Names translates between names and tokens.
type Names interface {
	// Token returns the token of name, or NoToken if it has none yet.
	Token(ns Namespace, name string) Token
	// Name returns the name of a token.
	Name(ns Namespace, t Token) string
	// AllNames returns every name that has a token, in use or not. Token t is at index t-1.
	AllNames(ns Namespace) []string
}
