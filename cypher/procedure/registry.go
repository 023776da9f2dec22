package procedure

import (
	"maps"
	"slices"
	"strings"
	"sync"

	"github.com/settdb/sett/cypher/status"
)

// Registry holds procedures by name. It is safe for concurrent use, and its zero value is empty.
type Registry struct {
	mu     sync.RWMutex
	byName map[string]*Procedure
}

// Register adds procedures. It stops at the first whose name is taken.
func (r *Registry) Register(procedures ...*Procedure) error {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.byName == nil {
		r.byName = map[string]*Procedure{}
	}
	for _, p := range procedures {
		key := strings.ToLower(p.Name)
		if r.byName[key] != nil {
			return status.Errorf(status.ProcedureRegistrationFailed, "there is a procedure named %s already", p.Name)
		}
		r.byName[key] = p
	}
	return nil
}

// Lookup returns the procedure with a name, whatever its case, or nil.
func (r *Registry) Lookup(name string) *Procedure {
	r.mu.RLock()
	defer r.mu.RUnlock()
	return r.byName[strings.ToLower(name)]
}

// All returns the procedures that CALL can call, sorted by name.
func (r *Registry) All() []*Procedure {
	r.mu.RLock()
	defer r.mu.RUnlock()
	all := slices.SortedFunc(maps.Values(r.byName), func(a, b *Procedure) int { return strings.Compare(a.Name, b.Name) })
	return slices.DeleteFunc(all, (*Procedure).IsCommand)
}
