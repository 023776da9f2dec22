package engine_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/cypher/value"
	"github.com/settdb/sett/engine"
)

// directRows is more than it takes for a part to be loaded directly.
const directRows = 5000

var importSchema = []string{
	"CREATE NODE TYPE N WITH (n: INT NOT NULL, code: INT, at: TIMESTAMP, v: VECTOR(2))",
	"CREATE UNIQUE INDEX ON :N(n)",
	"CREATE UNIQUE INDEX ON :N(code)",
	"CREATE INDEX ON :N(at)",
	"CREATE VECTOR INDEX ON :M(w) OPTIONS {metric: 'euclidean'}",
	"CREATE EDGE TYPE D WITH (k: INT NOT NULL) DISCRIMINATED BY (k)",
	"UNWIND range(0, 49) AS i CREATE (:N {n: 40 * i, code: -i})",
}

// faultyRows returns nodes and then relationships, in small sets. About one row in rarity breaks each rule of importSchema.
func faultyRows(r *rand.Rand, rarity int) (sets []engine.ImportRows) {
	const setRows = 250
	faulty := func() bool { return r.IntN(rarity) == 0 }
	put := func(c *engine.ImportColumn, row int, v value.Value) {
		c.Rows, c.Values = append(c.Rows, uint32(row)), append(c.Values, v)
	}
	for first := 0; first < directRows; first += setRows {
		rows := engine.ImportRows{Names: [][]string{{"N"}, {"M"}}, Columns: []engine.ImportColumn{{Key: "n"}, {Key: "code"}, {Key: "at"}, {Key: "w"}}}
		for i := range setRows {
			rows.Rows = append(rows.Rows, uint32(i%10/9))
			for column, own := range []int64{10_000 + int64(first+i), 1 + int64(first+i)} {
				if faulty() {
					own = []int64{own - 1 - r.Int64N(20), own + r.Int64N(2000), 40 * r.Int64N(50)}[r.IntN(3)]
				}
				put(&rows.Columns[column], i, value.Int(own))
			}
			if faulty() {
				put(&rows.Columns[2], i, value.Bool(true))
			} else {
				put(&rows.Columns[2], i, value.Int(r.Int64N(1000)))
			}
			if i%10 == 9 {
				put(&rows.Columns[3], i, value.Vector(make([]float32, map[bool]int{false: 2, true: 3}[first > 0 && faulty()])))
			}
		}
		sets = append(sets, rows)
	}
	for first := 0; first < directRows; first += setRows {
		rows := engine.ImportRows{Names: [][]string{{"D"}}, Rows: make([]uint32, setRows), Columns: []engine.ImportColumn{{Key: "k"}}}
		for i := range setRows {
			start, end, k := r.Int64N(directRows), r.Int64N(directRows+50)-50, int64(first+i)
			switch {
			case faulty():
				start, end, k = 3, 4, r.Int64N(3)
			case faulty():
				end = -1 - 60 // no node has this id
			}
			rows.Starts, rows.Ends = append(rows.Starts, start), append(rows.Ends, end)
			put(&rows.Columns[0], i, value.Int(k))
		}
		sets = append(sets, rows)
	}
	return sets
}

// importInParts commits after so many sets of rows, and returns the bad rows, without the ids in their messages.
func (f importing) importInParts(sets []engine.ImportRows, setsInPart int, skip bool) (bad []string, err error) {
	withoutDigits := func(r rune) rune { return map[bool]rune{false: r, true: -1}['0' <= r && r <= '9'] }
	options := engine.ImportOptions{SkipBadRows: skip, Report: func(update engine.ImportNews) error {
		for _, row := range update.BadRows {
			bad = append(bad, fmt.Sprint(row.Row, row.Start, row.End, strings.Map(withoutDigits, row.Message)[:12]))
		}
		return nil
	}}
	err = f.Import(f.Context(), options, func(im *engine.Importer) error {
		for i, rows := range sets {
			err := im.Add(rows)
			if err == nil && (i+1)%setsInPart == 0 {
				err = im.Commit(nil, i+1 == len(sets))
			}
			if err != nil {
				return err
			}
		}
		return nil
	})
	return bad, err
}

// content reads the graph by scans, and through each B-tree.
func (f importing) content() (rows []string) {
	for _, query := range []string{
		"MATCH (x) RETURN labels(x), properties(x) AS p ORDER BY p.n, p.code",
		"MATCH (a)-[d]->(b) RETURN a.n, d.k, b.n ORDER BY a.n, d.k, b.n",
		"MATCH (x:N) USING INDEX x:N(n) WHERE x.n >= 0 RETURN x.n ORDER BY x.n DESC",
		"UNWIND range(-50, 7000) AS c MATCH (x:N {code: c}) RETURN x.n",
		"MATCH (x:N) USING INDEX x:N(at) WHERE x.at < datetime({epochMillis: 300}) RETURN count(x), sum(x.n)",
		"MATCH (:N {n: 10003})-[d:D {k: 1}]->(b) RETURN b.n",
	} {
		rows = append(rows, rowTexts(mustRun(f.T, f.DB, query))...)
	}
	return rows
}

// Small parts are written in transactions, which is the model for those that are loaded directly.
func TestALargePartIsHeldToTheSchemaAsSmallOnesAre(t *testing.T) {
	for seed, rarity := range []int{15, 400} {
		sets := faultyRows(rand.New(rand.NewPCG(uint64(seed), 1)), rarity)
		model := openForImport(t, importSchema...)
		wantBad, err := model.importInParts(sets, 1, true)
		if err != nil || len(wantBad) < 20 {
			t.Fatalf("the small parts end with %v and %d bad rows", err, len(wantBad))
		}
		for _, setsInPart := range []int{len(sets), len(sets) / 2} {
			f := openForImport(t, importSchema...)
			f.wantCount("(:N {code: 7})", 0) // the cache of seeks must not keep this
			if bad, err := f.importInParts(sets, setsInPart, false); err == nil || !slices.Equal(bad, wantBad[:1]) {
				t.Errorf("without skipping, it ends with %v and the bad rows %v, want %v", err, bad, wantBad[0])
			}
			f.wantCount("(n)", 50)
			if bad, err := f.importInParts(sets, setsInPart, true); err != nil || !slices.Equal(bad, wantBad) {
				t.Errorf("it ends with %v and the bad rows\n%v, want\n%v", err, bad, wantBad)
			}
			if !slices.Equal(f.content(), model.content()) {
				t.Errorf("seed %d: in parts of %d sets, the graph differs", seed, setsInPart)
			}
			f.wantCount("(n) WHERE 50 <= id(n) < 4096", 0) // a direct load takes whole segments
		}
	}
}

func countingNodes(from, count int64) engine.ImportRows {
	var numbers []int64
	for i := range count {
		numbers = append(numbers, from+i)
	}
	return numberedNodes(numbers...)
}

// importBeside imports one large part, and calls meanwhile once, when its rows have been checked and before it commits.
func (f importing) importBeside(rows engine.ImportRows, meanwhile func()) (bad []int64, err error) {
	var once sync.Once
	options := engine.ImportOptions{SkipBadRows: true, Report: func(update engine.ImportNews) error {
		if update.Written > 0 {
			once.Do(meanwhile)
		}
		for _, row := range update.BadRows {
			bad = append(bad, row.Row)
		}
		return nil
	}}
	return bad, f.Import(f.Context(), options, func(im *engine.Importer) error { return commitEach(im, rows) })
}

func TestALargePartFollowsWhatOthersCommitMeanwhile(t *testing.T) {
	const rows = 1 << 16 // the last of them is reported as written
	const unique = "CREATE UNIQUE INDEX ON :N(n)"
	statement := func(query string) func(importing) { return func(f importing) { mustRun(f.T, f.DB, query) } }
	for name, test := range map[string]struct {
		before    []string
		meanwhile func(importing)
		bad       []int64
	}{
		"a writer takes a key":  {[]string{unique}, statement("CREATE (:N {n: 7})"), []int64{7}},
		"a writer takes no key": {[]string{unique}, statement("CREATE (:N {n: -7})"), nil},
		"a constraint comes":    {[]string{"CREATE (:N {n: 7})"}, statement(unique), []int64{7}},
		"an import takes a key": {[]string{unique}, func(f importing) {
			if _, err := f.importBeside(countingNodes(2-directRows, directRows), func() {}); err != nil {
				f.Error(err)
			}
		}, []int64{0, 1}},
	} {
		f := openForImport(t, test.before...)
		if bad, err := f.importBeside(countingNodes(0, rows), func() { test.meanwhile(f) }); err != nil || !slices.Equal(bad, test.bad) {
			t.Errorf("when %s, it ends with %v and the bad rows %v", name, err, bad)
		}
		f.wantCount("(x:N) WHERE x.n >= 0", rows)
		f.wantCount("(x:N {n: 7})", 1)
	}
}

func TestALargePartLosesTheRelationshipsOfANodeThatIsDeletedMeanwhile(t *testing.T) {
	const rows = 1 << 16
	f := openForImport(t, "CREATE (:N {n: 0}), (:N {n: 1})")
	loops := slices.Repeat([]int64{-1}, rows)
	rels := engine.ImportRows{Names: [][]string{{"T"}}, Rows: make([]uint32, rows), Starts: loops, Ends: slices.Clone(loops)}
	rels.Ends[5] = -2
	if bad, err := f.importBeside(rels, func() { mustRun(t, f.DB, "MATCH (x:N {n: 1}) DELETE x") }); err != nil || !slices.Equal(bad, []int64{5}) {
		t.Errorf("it ends with %v and the bad rows %v", err, bad)
	}
	f.wantCount("()-->()", rows-1)
}

func TestAWriterThatMissedAnImportedKeyConflicts(t *testing.T) {
	f := openForImport(t, "CREATE UNIQUE INDEX ON :N(n)")
	tx, err := f.Begin(t.Context(), engine.TxOptions{})
	if err != nil {
		t.Fatal(err)
	}
	mustRun(t, tx, "CREATE (:N {n: 7})")
	if _, err := f.importBeside(countingNodes(0, directRows), func() {}); err != nil {
		t.Fatal(err)
	}
	_, err = tx.Commit(t.Context())
	wantCode(t, err, status.Conflict)
	wantFailure(t, f.DB, status.ConstraintValidationFailed, "already exists", "CREATE (:N {n: 7})")
}

func TestALargePartFiresTriggers(t *testing.T) {
	f := openForImport(t, "CREATE TRIGGER seen ON :N CREATE BEFORE COMMIT EXECUTE CREATE (:Seen {n: $after.n})")
	if _, err := f.importBeside(countingNodes(0, directRows), func() {}); err != nil {
		t.Fatal(err)
	}
	f.wantCount("(:Seen)", directRows)
}
