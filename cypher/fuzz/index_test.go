package fuzz_test

import (
	"testing"
	"time"

	"github.com/settdb/sett/cypher/fuzz"
	"github.com/settdb/sett/cypher/status"
)

// TestIndexesChangeNoAnswer builds one index at a time, and compares each answer with the one from before it was there.
func TestIndexesChangeNoAnswer(t *testing.T) {
	for _, kind := range fuzz.IndexKinds {
		for entity, edge := range map[string]bool{"Node": false, "Relationship": true} {
			t.Run(string(kind)+"/"+entity, func(t *testing.T) {
				counts := eachSeedAndSize(t, 2, func(d *database, seed uint64) { d.compareWithIndex(seed, kind, edge) })
				seek := entity + "IndexSeek"
				if kind == fuzz.Unique {
					seek = entity + "UniqueIndexSeek"
				}
				counts.expect(40, seek, entity+"IndexSeekByRange")
			})
		}
	}
}

func (d *database) compareWithIndex(seed uint64, kind fuzz.IndexKind, edge bool) {
	g := fuzz.New(seed, fuzz.Options{Nodes: 40, LongStrings: true})
	d.load(seed, g.Graph())
	ix := g.Index(kind, edge)

	// Each case is a lookup after some uncommitted writes, or after none.
	type lookup struct {
		before []fuzz.Query
		query  fuzz.Query
		want   answer
	}
	lookups := make([]lookup, 75)
	if d.shrunk {
		lookups = lookups[:15] // with a small cache, the long strings make each one slow
	}
	for i := range lookups {
		l := &lookups[i]
		for range i % 3 {
			l.before = append(l.before, g.Churn(ix))
		}
		l.query = g.Lookup(ix)
		l.want = d.run(l.before, l.query, l.query.Text)
		d.sameAtAnySize(l.query.String(), l.want.lines)
	}
	d.must(ix.DDL, nil)
	defer d.must("DROP INDEX "+ix.Name, nil)
	indexed := d.must("RETURN 1", nil).Timestamp

	check := func(l lookup, text string, got answer) {
		d.t.Helper()
		// A few queries in a long run outgrow the memory limit or an integer. Then both must fail alike.
		for _, code := range []status.Code{status.LimitExceeded, status.ArithmeticError} {
			if status.Is(l.want.err, code) && status.Is(got.err, code) {
				return
			}
		}
		d.checked++
		d.withRows += min(l.want.rows, 1)
		if difference := l.want.differenceFrom(got); difference != "" {
			d.fail("%s\nafter %v\n%s\n%s", ix.DDL, l.before, fuzz.Query{Text: text, Parameters: l.query.Parameters}, difference)
		}
	}
	for _, l := range lookups {
		d.note(l.query.Text, l.query)
		for _, text := range append([]string{l.query.Text}, l.query.Equivalents...) {
			check(l, text, d.run(l.before, l.query, text))
		}
	}

	// Once writes are committed the index must follow them, and still give the old answers about the past.
	for range 4 {
		churn := g.Churn(ix)
		d.must(churn.Text, churn.Parameters)
	}
	for _, l := range lookups {
		if len(l.before) > 0 {
			continue
		}
		past := l.query.Text + " AS OF TIMESTAMP '" + indexed.Format(time.RFC3339Nano) + "'"
		check(l, past, d.runAlone(l.query, past))
		l.want = d.runAlone(l.query, unoptimized+l.query.Text)
		check(l, l.query.Text, d.runAlone(l.query, l.query.Text))
	}
}
