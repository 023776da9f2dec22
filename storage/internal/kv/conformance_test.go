package kv_test

import (
	"errors"
	"log/slog"
	"testing"

	"github.com/settdb/sett/cypher/invariants"
	"github.com/settdb/sett/storage/internal/kv"
	"github.com/settdb/sett/storage/internal/kv/kvtest"
)

func openBadger(t *testing.T, dir string) kv.Store {
	store, err := kv.OpenBadger(dir, kv.BadgerOptions{Logger: slog.New(slog.DiscardHandler)})
	if err != nil {
		t.Fatal(err)
	}
	return store
}

func TestBadgerConforms(t *testing.T) {
	kvtest.Run(t, func(t *testing.T) func() kv.Store {
		dir := t.TempDir()
		return func() kv.Store { return openBadger(t, dir) }
	})
}

func TestBadgerAgreesWithMemoryAtSmallSizes(t *testing.T) {
	for seed := uint64(1); seed <= 4; seed++ {
		restore := invariants.Shrink(seed)
		store := openBadger(t, t.TempDir())
		if err := errors.Join(kvtest.Compare(store, seed), store.Close()); err != nil {
			t.Error(err)
		}
		restore()
	}
}
