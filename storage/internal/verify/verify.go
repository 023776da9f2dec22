// Package verify checks a snapshot of the graph against itself, for `settd check`. The records are the truth. It shows that
// adjacency, the indexes of labels and types, and the counts each hold all that the records call for, and no more than that.
package verify

import (
	"context"
	"fmt"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/storage/internal/counts"
	"github.com/settdb/sett/storage/internal/hlc"
	"github.com/settdb/sett/storage/internal/idset"
	"github.com/settdb/sett/storage/internal/keys"
	"github.com/settdb/sett/storage/internal/kv"
	"github.com/settdb/sett/storage/internal/names"
	"github.com/settdb/sett/storage/internal/segment"
	"github.com/settdb/sett/storage/internal/snapshot"
)

// maxProblems bounds a Report.
const maxProblems = 100

// Report is what a check found.
type Report struct {
	Timestamp            hlc.Timestamp // the snapshot that was checked
	Nodes, Relationships int64
	// Problems describes the first hundred faults. It is empty if the database is sound.
	Problems []string
}

// Snapshot verifies the snapshot at as it is on disk, with a cache of its own of some size. The caller keeps the snapshot pinned.
// It returns an error only if it could not finish; faults are in the report.
func Snapshot(ctx context.Context, source *snapshot.Source, table *names.Table, at hlc.Timestamp, cacheBytes int64) (Report, error) {
	c := &checker{
		source: source, view: source.PrivateView(at, cacheBytes), names: table, report: Report{Timestamp: at},
		members: map[idset.ID]int64{}, counts: map[counts.Key]counts.Degree{},
	}
	if err := source.KV.Verify(); err != nil {
		c.problem("%v", err)
	}
	// The records come first, since the other steps take off what those have counted.
	for kind := range segment.Kinds {
		if err := c.checkSegments(ctx, kind); err != nil {
			return c.report, err
		}
	}
	for _, step := range []struct {
		prefix byte
		check  func(kv.Pair) error
	}{
		{keys.HeaderPrefix, c.checkIssued},
		{keys.DeltaPrefix, c.checkIssued},
		{keys.NodePrefix, c.checkIssued},
		{keys.RelPrefix, c.checkIssued},
		{keys.PagePrefix, c.checkIssued},
		{keys.SetPrefix, c.checkSet},
		{keys.CountsPrefix, c.checkCounts},
	} {
		if err := c.each(ctx, step.prefix, step.check); err != nil {
			return c.report, err
		}
	}
	c.checkTotals()
	return c.report, nil
}

type checker struct {
	source *snapshot.Source
	view   snapshot.View
	names  *names.Table
	report Report

	segments []graph.Segment // scratch

	// What the records call for. The last two are less what has been found.
	members map[idset.ID]int64
	counts  map[counts.Key]counts.Degree
	edges   counts.Degree
}

func (c *checker) problem(format string, args ...any) {
	if len(c.report.Problems) < maxProblems {
		c.report.Problems = append(c.report.Problems, fmt.Sprintf(format, args...))
	}
}

// each checks the keys with a prefix.
func (c *checker) each(ctx context.Context, prefix byte, check func(kv.Pair) error) error {
	return c.view.Disk().Each(keys.All(prefix), func(p kv.Pair) error { return c.note(ctx, check(p)) })
}

// note takes the outcome of one step. Damage is a problem to report, and any other error ends the check.
func (c *checker) note(ctx context.Context, err error) error {
	if status.Is(err, status.StorageDamageDetected) {
		c.problem("%v", status.Of(err).Unwrap())
	} else if err != nil {
		return err
	}
	return ctx.Err()
}
