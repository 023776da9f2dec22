// Package names interns labels, relationship types and property keys: it gives each name a small number, its token,
// which is what records hold.
//
// There is one [Table] for all transactions, so that writers agree on tokens without a conflict. A new name is
// written by the next commit, whoever makes it, and so before any use of it. A token is never taken back.
package names

import (
	"strings"
	"sync"
	"sync/atomic"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/storage/internal/codec"
	"github.com/settdb/sett/storage/internal/damage"
	"github.com/settdb/sett/storage/internal/keys"
	"github.com/settdb/sett/storage/internal/kv"
)

// Namespaces is the number of values of graph.Namespace.
const Namespaces = 3

// Table is safe for concurrent use, except that the methods which say so are for whoever holds the store's write lock.
// The zero Table is empty.
type Table struct {
	mu     sync.Mutex // held to add a name
	spaces [Namespaces]struct {
		tokens sync.Map
		names  atomic.Pointer[[]string] // token t is at index t-1
		stored int                      // how many are on disk; guarded by the write lock
	}
}

// Name is a name with its token.
type Name struct {
	Namespace graph.Namespace
	Token     graph.Token
	Text      string
}

// Token returns the token of a name, or NoToken.
func (t *Table) Token(ns graph.Namespace, text string) graph.Token {
	if token, ok := t.spaces[ns].tokens.Load(text); ok {
		return token.(graph.Token)
	}
	return graph.NoToken
}

// Name returns the name of a token, or "" if there is no such token.
func (t *Table) Name(ns graph.Namespace, token graph.Token) string {
	if all := t.All(ns); token != graph.NoToken && int(token) <= len(all) {
		return all[token-1]
	}
	return ""
}

// All returns every name that has a token. Token t is at index t-1.
func (t *Table) All(ns graph.Namespace) []string {
	if all := t.spaces[ns].names.Load(); all != nil {
		return *all
	}
	return nil
}

// Intern returns the token of a name, which it makes if need be.
func (t *Table) Intern(ns graph.Namespace, text string) graph.Token {
	t.mu.Lock()
	defer t.mu.Unlock()
	if token := t.Token(ns, text); token != graph.NoToken {
		return token
	}
	text = strings.Clone(text)
	all := append(t.All(ns), text)
	token := graph.Token(len(all))
	t.spaces[ns].names.Store(&all)
	t.spaces[ns].tokens.Store(text, token)
	return token
}

// Adopt takes in a name that has its token already.
func (t *Table) Adopt(n Name) error {
	if n.Namespace >= Namespaces || t.Intern(n.Namespace, n.Text) != n.Token {
		return damage.Errorf("the name %q does not have the token %d", n.Text, n.Token)
	}
	return nil
}

// MarkStored notes that a name, and all before it, are on disk. It needs the write lock.
func (t *Table) MarkStored(n Name) {
	space := &t.spaces[n.Namespace]
	space.stored = max(space.stored, int(n.Token))
}

// Unstored returns the names that the next commit must write. It needs the write lock.
func (t *Table) Unstored() (unstored []Name) {
	for ns := range graph.Namespace(Namespaces) {
		all := t.All(ns)
		for i := t.spaces[ns].stored; i < len(all); i++ {
			unstored = append(unstored, Name{ns, graph.Token(i + 1), all[i]})
		}
	}
	return unstored
}

// Propose adds a name to those of a change set, with the next token, unless it has one. The table learns of it only when
// that change set is applied, which is how the members of a cluster agree on tokens.
func (t *Table) Propose(proposed []Name, wanted Name) []Name {
	if t.Token(wanted.Namespace, wanted.Text) != graph.NoToken {
		return proposed
	}
	wanted.Token = graph.Token(len(t.All(wanted.Namespace)) + 1)
	for _, other := range proposed {
		if other.Namespace != wanted.Namespace {
			continue
		}
		if other.Text == wanted.Text {
			return proposed
		}
		wanted.Token = max(wanted.Token, other.Token+1)
	}
	return append(proposed, wanted)
}

// Load adopts all the names of a snapshot. It needs the write lock.
func (t *Table) Load(disk kv.Snapshot) error {
	return disk.Each(keys.All(keys.NamePrefix), func(p kv.Pair) error {
		numbers := keys.Numbers(p.Key)
		n := Name{graph.Namespace(numbers.Ordered()), graph.Token(numbers.Ordered()), codec.AsString(p.Value)}
		if err := t.Adopt(n); err != nil {
			return err
		}
		t.MarkStored(n)
		return nil
	})
}
