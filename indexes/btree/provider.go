// Package btree provides B-tree indexes: it turns values into keys whose bytewise order is that of
// ORDER BY. The tree itself is the database's ordered key space. It is not part of the supported API.
//
// A key is a tag for the value's type and then a body that ends by itself, so the keys of several
// values can be joined into the key of a composite index. Two values have the same key exactly when
// DISTINCT takes them for one: 1 and 1.0 do, 2^53 + 1 and the float that it rounds to do not.
//
// Keys are stored. Their form is part of the data format.
package btree

import (
	"github.com/settdb/sett/cypher/value"
	"github.com/settdb/sett/indexes"
	"github.com/settdb/sett/indexes/internal/options"
)

// Provider is the provider named btree. It has no options.
type Provider struct{}

var _ indexes.Ranged = Provider{}

// Name implements [indexes.Provider].
func (Provider) Name() string { return "btree" }

// Kind implements [indexes.Provider].
func (Provider) Kind() indexes.Kind { return indexes.BTree }

// Configure implements [indexes.Provider].
func (p Provider) Configure(def indexes.Definition) (value.Value, error) {
	return options.Read(p.Name(), def.Options).Done()
}

// AppendKey implements [indexes.Ranged].
func (Provider) AppendKey(dst []byte, v value.Value) []byte { return appendKey(dst, v) }

// AppendPrefix implements [indexes.Ranged].
func (Provider) AppendPrefix(dst []byte, prefix string) []byte {
	return appendEscaped(append(dst, tagString), prefix)
}
