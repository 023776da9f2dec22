package storage

import (
	"slices"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/storage/internal/commit"
	"github.com/settdb/sett/storage/internal/names"
)

// MaxNameSize is the most bytes in a label, relationship type or property key.
const MaxNameSize = 65_535

// Token returns the token of name, or NoToken if it has none yet. For a writer, NoToken is a read: it
// has learnt that nothing has that name.
func (tx *Reader) Token(ns graph.Namespace, name string) graph.Token {
	t := tx.store.names.Token(ns, name)
	if t == graph.NoToken {
		tx.reads.UnknownName(ns, name)
	}
	return t
}

// Name returns the name of a token, or "" if there is no such token.
func (tx *Reader) Name(ns graph.Namespace, t graph.Token) string { return tx.store.names.Name(ns, t) }

// AllNames returns every name that has a token, in use or not. Token t is at index t-1.
func (tx *Reader) AllNames(ns graph.Namespace) []string { return slices.Clip(tx.store.names.All(ns)) }

// Intern returns the token of name, making one if need be. The token stays if the transaction is
// rolled back. A read-only transaction cannot make one.
func (tx *Tx) Intern(ns graph.Namespace, name string) (graph.Token, error) {
	if t := tx.store.names.Token(ns, name); t != graph.NoToken {
		return t, nil
	}
	if err := tx.checkWritable(); err != nil {
		return graph.NoToken, err
	}
	if len(name) > MaxNameSize {
		return graph.NoToken, status.Errorf(status.TokenNameError,
			"a label, type or property key has at most %d bytes, but %.40q... has %d", MaxNameSize, name, len(name))
	}
	const overhead = 128
	if err := tx.memory.Charge(overhead + int64(len(name))); err != nil {
		return graph.NoToken, err
	}
	if tx.store.opts.Replica != nil {
		return tx.commitName(ns, name)
	}
	return tx.store.names.Intern(ns, name), nil
}

// commitName gives a name its token on all replicas.
func (tx *Tx) commitName(ns graph.Namespace, name string) (graph.Token, error) {
	req := &commit.Request{Changes: &ChangeSet{}, Term: tx.term, Name: &names.Name{Namespace: ns, Text: name}}
	_, err := tx.store.committer.Commit(req)
	if status.Is(err, status.CommitOutcomeUnknown) {
		err = ErrDeposed // the name's outcome is not that of the transaction
	}
	return tx.store.names.Token(ns, name), err
}
