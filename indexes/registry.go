package indexes

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"

	"github.com/settdb/sett/cypher/status"
)

// Registry holds the providers that a database can use. The zero Registry is empty and ready, and
// is safe for concurrent use.
type Registry struct {
	mu        sync.RWMutex
	providers []Provider
}

// Register adds a provider. The first of each kind is the default for that kind.
func (r *Registry) Register(p Provider) error {
	if err := checkAbilities(p); err != nil {
		return err
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	if slices.ContainsFunc(r.providers, func(q Provider) bool { return q.Kind() == p.Kind() && q.Name() == p.Name() }) {
		return fmt.Errorf("a %s index provider named %q is registered already", p.Kind(), p.Name())
	}
	r.providers = append(r.providers, p)
	return nil
}

func checkAbilities(p Provider) error {
	if p == nil || p.Name() == "" {
		return errors.New("an index provider needs a name")
	}
	switch p.Kind() {
	case BTree:
		if _, ok := p.(Ranged); !ok {
			return fmt.Errorf("the %s index provider %q must implement indexes.Ranged", p.Kind(), p.Name())
		}
	case Text, Vector:
		if _, ok := p.(Derived); !ok {
			return fmt.Errorf("the %s index provider %q must implement indexes.Derived", p.Kind(), p.Name())
		}
	default:
		return fmt.Errorf("the index provider %q is of kind %q, not %s, %s or %s", p.Name(), p.Kind(), BTree, Text, Vector)
	}
	return nil
}

// Lookup returns the provider of a kind with a name, or the default one if name is empty.
func (r *Registry) Lookup(kind Kind, name string) (Provider, error) {
	r.mu.RLock()
	defer r.mu.RUnlock()
	var names []string
	for _, p := range r.providers {
		if p.Kind() != kind {
			continue
		}
		if name == "" || p.Name() == name {
			return p, nil
		}
		names = append(names, p.Name())
	}
	if names == nil {
		return nil, status.Errorf(status.ArgumentError, "no provider of %s indexes is registered", kind)
	}
	return nil, status.Errorf(status.ArgumentError, "there is no %s index provider `%s`.%s The providers are: %s",
		kind, name, status.DidYouMean(name, names), strings.Join(names, ", "))
}
