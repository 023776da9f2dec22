package ddl

// This file keeps the spellings that package engine still uses, and goes when engine has the new ones.

// Sketch is [Tx.DryRun].
func (tx *Tx) Sketch() DryRun { return tx.DryRun() }
