package plancache

import (
	"context"

	"github.com/settdb/sett/cypher/exec"
	"github.com/settdb/sett/cypher/plan"
	"github.com/settdb/sett/engine/internal/stats"
	"github.com/settdb/sett/engine/internal/storetx"
)

// compiled is a plan, with what it was made for.
type compiled struct {
	*exec.Program
	schemaVersion uint64
	counts        stats.Assumptions
	samples       uint64 // the generation of the sampled statistics
}

// Program returns the plan of the query s for the schema and the data of tx. It makes a new one if the last
// was for another schema, or for counts that have since moved far.
func (c *Cache) Program(ctx context.Context, s *Statement, tx *storetx.Tx) (*exec.Program, error) {
	schema, generation := tx.Schema(), c.options.Sampler.Generation()
	last := s.compiled.Load()
	if last != nil && last.schemaVersion == schema.Version && last.samples == generation && last.counts.Hold(tx.Stored) {
		return last.Program, nil
	}
	view := c.options.Sampler.View(tx.Stored)
	p, err := plan.Build(ctx, s.Checked, schema, view)
	if err == nil {
		err = view.Err()
	}
	if err != nil {
		return nil, err
	}
	made := &compiled{exec.Compile(p), schema.Version, view.Assumptions(), generation}
	s.compiled.Store(made)
	s.Recorder.Store(nil) // so that its next run notes the indexes of the new plan
	return made.Program, nil
}

// LastPlan returns the plan that [Cache.Program] made last for s. There must be one.
func (s *Statement) LastPlan() *plan.Plan { return s.compiled.Load().Plan }
