// Package kv is the key-value store under the graph: an ordered map of bytes in which each key has a version for
// each timestamp that wrote it. [Store] is the whole of what storage asks of it, and [OpenBadger] returns the
// implementation. No other part of Sett imports Badger, so what Sett has learnt of its traps is all here.
//
// A store knows nothing of transactions. The caller chooses each timestamp, and so has these duties:
//
//   - Read at a timestamp only when no write at or before it is still to come or under way.
//   - Never write a key twice at one timestamp with different values: either may win.
//   - Neither read nor write before a timestamp that was passed to [Store.Release].
//   - Keep each write within [Store.WriteLimit]. Package batch builds larger commits from such writes.
//
// Package kvtest has the tests that every implementation must pass, and an implementation that injects faults.
package kv
