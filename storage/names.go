package storage

import (
	"slices"
	"strings"
	"sync"
	"sync/atomic"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/status"
)

// MaxNameSize is the most bytes in a label, relationship type or property key.
const MaxNameSize = 65_535

const namespaces = 3

// names interns names for all transactions at once, so that writers agree on tokens without a
// conflict. A new name is written by the next commit, whoever makes it, and so before any use of it.
type names struct {
	mu     sync.Mutex // held to add a name
	spaces [namespaces]struct {
		tokens sync.Map
		names  atomic.Pointer[[]string]
		stored int // how many are on disk; guarded by Store.applying
	}
}

type nameOp struct {
	ns    graph.Namespace
	token graph.Token
	name  string
}

func (n *names) token(ns graph.Namespace, name string) graph.Token {
	if t, ok := n.spaces[ns].tokens.Load(name); ok {
		return t.(graph.Token)
	}
	return graph.NoToken
}

func (n *names) all(ns graph.Namespace) []string {
	if all := n.spaces[ns].names.Load(); all != nil {
		return *all
	}
	return nil
}

func (n *names) intern(ns graph.Namespace, name string) graph.Token {
	n.mu.Lock()
	defer n.mu.Unlock()
	if t := n.token(ns, name); t != graph.NoToken {
		return t
	}
	name = strings.Clone(name)
	all := append(n.all(ns), name)
	n.spaces[ns].names.Store(&all)
	n.spaces[ns].tokens.Store(name, graph.Token(len(all)))
	return graph.Token(len(all))
}

// adopt takes in a name that has its token already.
func (n *names) adopt(op nameOp) error {
	if op.ns >= namespaces || n.intern(op.ns, op.name) != op.token {
		return damaged("the name %q does not have the token %d", op.name, op.token)
	}
	n.spaces[op.ns].stored = max(n.spaces[op.ns].stored, int(op.token))
	return nil
}

func (n *names) unstored() (ops []nameOp) {
	for ns := range graph.Namespace(namespaces) {
		all := n.all(ns)
		for i := n.spaces[ns].stored; i < len(all); i++ {
			ops = append(ops, nameOp{ns, graph.Token(i + 1), all[i]})
		}
	}
	return ops
}

func (n *names) load(k *disk, h head) error {
	return k.each(prefixRange([]byte{prefixName}), h.timestamp, func(p pair) error {
		d := decoder{data: p.key[1:]}
		return n.adopt(nameOp{graph.Namespace(d.ordered()), graph.Token(d.ordered()), asString(p.val)})
	})
}

// Token returns the token of name, or NoToken if it has none yet. For a writer, NoToken is a read: it
// has learnt that nothing has that name.
func (tx *Tx) Token(ns graph.Namespace, name string) graph.Token {
	t := tx.store.names.token(ns, name)
	if t == graph.NoToken {
		tx.reads.unknownName(ns, name)
	}
	return t
}

// Name returns the name of a token, or "" if there is no such token.
func (tx *Tx) Name(ns graph.Namespace, t graph.Token) string {
	if all := tx.store.names.all(ns); t != graph.NoToken && int(t) <= len(all) {
		return all[t-1]
	}
	return ""
}

// AllNames returns every name that has a token, in use or not. Token t is at index t-1.
func (tx *Tx) AllNames(ns graph.Namespace) []string { return slices.Clip(tx.store.names.all(ns)) }

// Intern returns the token of name, making one if need be. The token stays if the transaction is
// rolled back. A read-only transaction cannot make one.
func (tx *Tx) Intern(ns graph.Namespace, name string) (graph.Token, error) {
	if t := tx.store.names.token(ns, name); t != graph.NoToken {
		return t, nil
	}
	if _, err := tx.writable(); err != nil {
		return graph.NoToken, err
	}
	if len(name) > MaxNameSize {
		return graph.NoToken, status.Errorf(status.TokenNameError,
			"a label, type or property key has at most %d bytes, but %.40q... has %d", MaxNameSize, name, len(name))
	}
	const overhead = 128
	if err := tx.charge(overhead + int64(len(name))); err != nil {
		return graph.NoToken, err
	}
	if tx.store.opts.Replica != nil {
		return tx.commitName(ns, name)
	}
	return tx.store.names.intern(ns, name), nil
}
