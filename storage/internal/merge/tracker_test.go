package merge

import (
	"testing"
	"time"

	"github.com/settdb/sett/storage/internal/hlc"
	"github.com/settdb/sett/storage/internal/segment"
)

func TestWhenASegmentIsDue(t *testing.T) {
	for name, test := range map[string]struct {
		segment.Weight
		entries int
		quiet   time.Duration
		due     bool
	}{
		"a few changes, ever":                   {segment.Weight{Keys: 31, Changes: 31}, 10, time.Hour, false},
		"a small new graph, at once":            {segment.Weight{Keys: 1, Changes: 100}, 0, 0, false},
		"a small new graph, after a pause":      {segment.Weight{Keys: 1, Changes: 100}, 0, time.Second, true},
		"a tenth of the records, after a pause": {segment.Weight{Keys: 410, Changes: 410}, 4096, 2 * time.Second, false},
		"a tenth of the records, after a while": {segment.Weight{Keys: 410, Changes: 410}, 4096, 10 * time.Second, true},
		"many small commits":                    {segment.Weight{Keys: 1024, Changes: 1024}, 4096, 0, true},
		"many small commits at a hub, ever":     {segment.Weight{Keys: 5000, Changes: 5000}, 1e6, time.Hour, false},
		"a segment that one commit fills":       {segment.Weight{Keys: 1, Changes: 4096}, 0, 0, true},
		"batches that add a third to the edges": {segment.Weight{Keys: 10, Changes: 33_000}, 1e5, time.Second, false},
		"batches that add a half to the edges":  {segment.Weight{Keys: 15, Changes: 50_000}, 1e5, 0, true},
		"a few changes that are heavy, at once": {segment.Weight{Keys: 8, Changes: 8, Bytes: 5 << 20}, 8, 0, true},
	} {
		last := time.Unix(1e9, 0)
		s := tracked{Weight: test.Weight, entries: test.entries, last: hlc.FromTime(last)}
		if got := s.isDue(hlc.FromTime(last.Add(test.quiet))); got != test.due {
			t.Errorf("%s: due is %t", name, got)
		}
	}
}

func TestDeltasThatAreReadAgainAndAgainFallDue(t *testing.T) {
	tracker, id := NewTracker(), segment.ID{}
	base := &segment.Header{Parts: []segment.Part{{Count: 4096}}}
	deltas := segment.Weight{Keys: 200, Changes: 200}
	now := hlc.FromTime(time.Unix(1e9, 0))
	tracker.Added(id, deltas, now)
	reads := 0
	for ; reads < 100 && !tracker.isDueWith(id, base, now); reads++ {
		tracker.Seen(id, deltas)
	}
	if reads < 5 || reads > 20 {
		t.Errorf("the segment fell due after %d reads", reads)
	}
}
