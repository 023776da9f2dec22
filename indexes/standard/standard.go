// Package standard lists the index providers that Sett ships. It is not part of the supported API.
package standard

import (
	"github.com/settdb/sett/indexes"
	"github.com/settdb/sett/indexes/btree"
	"github.com/settdb/sett/indexes/encrypted"
	"github.com/settdb/sett/indexes/text"
	"github.com/settdb/sett/indexes/vector"
)

// The first of each kind is its default.
var providers = []indexes.Provider{btree.Provider{}, encrypted.Provider{}, text.Provider{}, vector.HNSW, vector.Flat, vector.Coder}

// NewRegistry returns a registry of the standard providers, to which a program may add its own.
func NewRegistry() *indexes.Registry {
	r := new(indexes.Registry)
	for _, p := range providers {
		if err := r.Register(p); err != nil {
			panic(err) // the list above is wrong
		}
	}
	return r
}
