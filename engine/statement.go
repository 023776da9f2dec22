package engine

import (
	"math"
	"sync"
	"sync/atomic"

	"github.com/dustin/go-humanize"
	"github.com/hashicorp/golang-lru/v2/simplelru"

	"github.com/settdb/sett/advisor"
	"github.com/settdb/sett/cypher/check"
	"github.com/settdb/sett/cypher/exec"
	"github.com/settdb/sett/cypher/plan"
	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/cypher/syntax"
	"github.com/settdb/sett/engine/internal/access"
	"github.com/settdb/sett/engine/internal/storetx"
)

// statement is a text that has been parsed and checked, with the last plan made for it.
type statement struct {
	*syntax.Statement
	text     string
	query    *check.Query // nil for a schema command
	recorded bool         // its runs belong in the workload
	needs    access.Need
	compiled atomic.Pointer[compiled]
	recorder atomic.Pointer[advisor.Recorder] // nil until it has run
}

// compiled is a plan, with what it was made for.
type compiled struct {
	*exec.Program
	schemaVersion uint64
	counts        []assumedCount
	samples       uint64 // the generation of the sampled statistics
}

// explains reports whether the statement is only to be planned.
func (s *statement) explains() bool { return s.Mode != syntax.Run && s.Mode != syntax.Profile }

// writes reports whether running the statement can change anything.
func (s *statement) writes() bool { return !s.explains() && (s.query == nil || s.query.Writes) }

// statementCache keeps the statements that were used last. A tree and a plan are some tens of times
// as large as their text, so it bounds the total length of the texts.
type statementCache struct {
	mu     sync.Mutex
	byText *simplelru.LRU[string, *statement]
	weight int
}

const (
	cacheWeight       = 1 << 20
	statementOverhead = 128 // added to the length of each text
)

func newStatementCache() *statementCache {
	c := &statementCache{}
	c.byText, _ = simplelru.NewLRU(math.MaxInt, func(text string, _ *statement) { c.weight -= len(text) + statementOverhead })
	return c
}

func (c *statementCache) get(text string) *statement {
	c.mu.Lock()
	defer c.mu.Unlock()
	s, _ := c.byText.Get(text)
	return s
}

func (c *statementCache) put(s *statement) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if len(s.text) > cacheWeight/16 || c.byText.Contains(s.text) {
		return
	}
	c.byText.Add(s.text, s)
	for c.weight += len(s.text) + statementOverhead; c.weight > cacheWeight; {
		c.byText.RemoveOldest()
	}
}

// prepare returns the statement for a text.
func (db *DB) prepare(text string) (*statement, error) {
	if s := db.statements.get(text); s != nil {
		return s, nil
	}
	s, err := db.parse(text)
	if err == nil && s.userCommand() == nil { // its text can hold a password
		db.statements.put(s)
	}
	return s, err
}

// parse is prepare without the cache.
func (db *DB) parse(text string) (*statement, error) {
	if most := db.options.Limits.QueryText; int64(len(text)) > most {
		return nil, status.Errorf(status.LimitExceeded, "the statement is longer than the %s that --max-query-text allows. "+
			"Pass its data as parameters, or raise the limit", humanize.IBytes(uint64(most)))
	}
	parsed, err := syntax.Parse(text, db.options.Limits.Nesting)
	if err != nil {
		return nil, err
	}
	s, bare := &statement{Statement: parsed, text: text}, bareCommand(parsed)
	if parsed.Query != nil {
		if s.query, err = check.Statement(parsed, db.env); err != nil {
			return nil, err
		}
	}
	s.recorded, s.needs = s.isWork(), s.need(bare)
	return s, nil
}

// program returns the plan of s for the schema and the data of tx. It makes a new one if the last
// was for another schema, or for counts that have since moved far.
func (x *execution) program(s *statement, tx *storetx.Tx) (*exec.Program, error) {
	schema, generation := tx.Schema(), x.db.samples.generation.Load()
	if c := s.compiled.Load(); c != nil && c.schemaVersion == schema.Version && c.samples == generation && stillHold(c.counts, tx.Stored) {
		return c.Program, nil
	}
	stats := x.db.statistics(tx)
	p, err := plan.Build(x.ctx, s.query, schema, stats)
	if err == nil {
		err = stats.err
	}
	if err != nil {
		return nil, err
	}
	c := &compiled{exec.Compile(p), schema.Version, stats.counts, generation}
	s.compiled.Store(c)
	s.recorder.Store(nil) // so that its next run notes the indexes of the new plan
	return c.Program, nil
}

// userCommand returns nil for any other statement.
func (s *statement) userCommand() *syntax.UserCommand {
	c, _ := s.Command.(*syntax.UserCommand)
	return c
}

// shown returns the statement's text, without any password.
func (s *statement) shown() string {
	if s.userCommand() != nil {
		return s.String()
	}
	return s.text
}
