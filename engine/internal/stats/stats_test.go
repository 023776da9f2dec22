package stats_test

import (
	"testing"

	"github.com/settdb/sett/cypher/schema"
	"github.com/settdb/sett/engine/internal/dbtest"
	"github.com/settdb/sett/engine/internal/stats"
)

func TestAssumptionsHoldUntilACountMovesFar(t *testing.T) {
	m := dbtest.Open(t)
	dbtest.Fill(t, m, 100)
	view := stats.NewSampler().View(dbtest.Begin(t, m).Stored)
	if known, unknown := view.Nodes("N"), view.Nodes("Other"); known != 100 || unknown != 0 || view.Err() != nil {
		t.Fatalf("got %v and %v nodes, %v", known, unknown, view.Err())
	}
	dbtest.Fill(t, m, 100)
	if !view.Assumptions().Hold(dbtest.Begin(t, m).Stored) {
		t.Error("they do not hold for 200 nodes")
	}
	dbtest.Fill(t, m, 100)
	if view.Assumptions().Hold(dbtest.Begin(t, m).Stored) {
		t.Error("they hold for 300 nodes")
	}
}

func TestASampleIsKeptUntilItIsForgotten(t *testing.T) {
	m, sampler := dbtest.Open(t), stats.NewSampler()
	distinct := func() float64 {
		return sampler.View(dbtest.Begin(t, m).Stored).Property(schema.Target{Name: "N"}, schema.Path{"n"}).Distinct
	}
	dbtest.Fill(t, m, 50)
	first := distinct()
	dbtest.Fill(t, m, 60)
	kept, generation := distinct(), sampler.Generation()
	sampler.Forget()
	if fresh := distinct(); first != 50 || kept != 50 || fresh != 60 || sampler.Generation() == generation {
		t.Errorf("got %v, %v and %v distinct values, and the generation %d after %d", first, kept, fresh, sampler.Generation(), generation)
	}
}
