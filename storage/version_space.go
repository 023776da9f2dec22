package storage

import "github.com/settdb/sett/cypher/graph"

// VersionSpace ties the past versions of temporal nodes to their nodes. Its number is part of the format.
const VersionSpace SpaceID = 12

// Now returns the present on the clock of the commits. It is no earlier than the newest of them.
func (s *Store) Now() Timestamp { return max(TimestampOf(s.clock.now()), s.Newest()) }

// Rel describes a relationship that exists.
func (s State) Rel() graph.Rel { return s.rec.rel() }
