// Package account tracks the share of a memory budget that one transaction's reads and writes hold, so that
// exactly that share is given back when the transaction ends. The query executor draws on the same budget.
package account

import (
	"github.com/settdb/sett/cypher/invariants"
	"github.com/settdb/sett/cypher/limit"
)

// Account is used by one goroutine at a time.
type Account struct {
	memory  *limit.Memory
	charged int64 // what memory holds for this account; never negative
}

// New returns an empty account. With a nil budget there is no limit.
func New(memory *limit.Memory) Account { return Account{memory: memory} }

// Memory returns the budget.
func (a *Account) Memory() *limit.Memory { return a.memory }

// Charged returns the bytes that the account holds.
func (a *Account) Charged() int64 { return a.charged }

// Charge takes bytes from the budget. If they do not fit, it fails and takes none.
func (a *Account) Charge(bytes int64) error {
	if err := a.memory.Grow(bytes); err != nil {
		return err
	}
	a.charged += bytes
	return nil
}

// Refund gives back bytes that were charged.
func (a *Account) Refund(bytes int64) {
	if invariants.Enabled && bytes > a.charged {
		invariants.Violated("a transaction gives back %d bytes, but holds only %d", bytes, a.charged)
	}
	a.memory.Shrink(bytes)
	a.charged -= bytes
}
