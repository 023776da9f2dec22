package derived

import (
	"errors"
	"fmt"
	"os"

	"github.com/settdb/sett/cypher/schema"
	"github.com/settdb/sett/indexes"
	"github.com/settdb/sett/indexes/host/internal/binding"
)

// Index is a text or vector index with its provider. Transactions share it, and it never changes.
type Index struct {
	*binding.Index
	provider indexes.Derived // nil if it is missing
}

// Bind returns the derived index that ix describes.
func Bind(ix *schema.Index, registry *indexes.Registry) *Index {
	bound, provider := binding.Bind(ix, registry)
	b := &Index{Index: bound}
	if provider != nil {
		b.provider = provider.(indexes.Derived)
	}
	if c, ok := provider.(indexes.Consulter); ok && ix.Kind == schema.Text {
		for _, key := range c.Consults(binding.Definition(ix)) {
			b.Fields = append(b.Fields, binding.NewField(schema.Path{key}))
		}
	}
	return b
}

func (b *Index) openIn(dir string) (indexes.Index, error) {
	if err := os.MkdirAll(dir, 0o700); err != nil {
		return nil, err
	}
	index, err := b.provider.Open(dir, binding.Definition(b.Description))
	if err != nil {
		return nil, err
	}
	_, nearest := index.(indexes.Nearest)
	_, matcher := index.(indexes.Matcher)
	if b.Kind == schema.Vector && !nearest || b.Kind == schema.Text && !matcher {
		return nil, errors.Join(fmt.Errorf("the provider `%s` opened an index that cannot serve %s searches", b.Provider, b.Kind), index.Close())
	}
	return index, nil
}
