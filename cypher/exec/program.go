package exec

import (
	"context"
	"strings"
	"sync"
	"time"

	"github.com/settdb/sett/cypher/builtin"
	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/invariants"
	"github.com/settdb/sett/cypher/limit"
	"github.com/settdb/sett/cypher/plan"
	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/cypher/syntax"
	"github.com/settdb/sett/cypher/value"
)

// Program is a compiled plan. It belongs to one database, whose tokens it remembers.
type Program struct {
	Plan    *plan.Plan
	Columns []string

	root          factory
	subqueries    []factory
	parameters    []*syntax.Parameter
	profiled      bool
	impliedLabels int
	memberships   int
	aheadReads    []aheadRead
	readsAhead    []bool    // by variable: whether it is among aheadReads
	idle          sync.Pool // of *run
}

// Env is what one run works on.
type Env struct {
	Context    context.Context
	Graph      graph.Graph
	Parameters map[string]value.Value
	Memory     *limit.Memory
	MaxNesting int
	ImportDir  string
	// ImportHosts are those that LOAD CSV may fetch from.
	ImportHosts []string
	// TransactionTime and StatementTime are when each began.
	TransactionTime, StatementTime time.Time
	// Transactor is needed by CALL { } IN TRANSACTIONS. Graph is then a snapshot that it does not change.
	Transactor Transactor
}

// Outcome is what a run did. It is filled in even if the run fails.
type Outcome struct {
	Counters      Counters
	Notifications []status.Notification
	// Profile is set if the statement began with PROFILE.
	Profile map[*plan.Node]*Profile
}

// Counters counts changes.
type Counters struct {
	NodesCreated, NodesDeleted, RelationshipsCreated, RelationshipsDeleted int64
	PropertiesSet, LabelsAdded, LabelsRemoved                              int64
}

// Compile prepares p for running.
func Compile(p *plan.Plan) *Program {
	program := &Program{Plan: p, profiled: p.Query.Mode == syntax.Profile}
	for _, column := range p.Query.Query.Columns {
		program.Columns = append(program.Columns, column.Name)
	}
	c := &compiler{Plan: p, program: program, used: make([]bool, len(p.Vars)), read: make([]bool, len(p.Vars)), parameters: map[string]int{}}
	c.followed = make([]bool, len(p.Vars))
	c.typed = make([]bool, len(p.Vars))
	program.readsAhead = make([]bool, len(p.Vars))
	c.setwise = map[*plan.Node]bool{}
	c.labelled = map[*plan.Node]*impliedLabel{}
	program.root = c.operator(p.Root)
	return program
}

// CheckParameters refuses parameters that are missing or nested too deeply.
func (p *Program) CheckParameters(given map[string]value.Value, maxNesting int) error {
	var missing []string
	var at status.Position
	for _, param := range p.Plan.Query.Parameters {
		v, ok := given[param.Name]
		if !ok {
			if missing = append(missing, "$"+syntax.Quote(param.Name)); len(missing) == 1 {
				at = param.At
			}
		}
		if limit.Nesting(v, maxNesting) != nil {
			return limit.TooDeep("the parameter $"+syntax.Quote(param.Name), maxNesting).At(param.At)
		}
	}
	if missing == nil {
		return nil
	}
	return status.Errorf(status.ParameterMissing, "the request gives no value for %s. Add it to the parameters",
		strings.Join(missing, ", ")).With(status.MissingParameter).At(at)
}

// Run runs the program, and passes each row to emit, which must not keep the slice. Nodes and
// relationships in the rows come with their content. Call [Program.CheckParameters] first.
func (p *Program) Run(env Env, emit func([]value.Value) error) (Outcome, error) {
	r, _ := p.idle.Get().(*run)
	if r == nil {
		r = p.newRun()
	}
	r.Env = builtin.Env{
		Context: env.Context, Memory: env.Memory, MaxNesting: env.MaxNesting,
		TransactionTime: env.TransactionTime, StatementTime: env.StatementTime,
	}
	r.importHosts = env.ImportHosts
	r.importDir = env.ImportDir
	r.transactor = env.Transactor
	r.emit = emit
	r.work = workBetweenChecks()
	r.use(env.Graph)
	for i, param := range p.parameters {
		v, given := env.Parameters[param.Name]
		if fallback := p.Plan.Query.Defaulted[param]; !given && fallback != nil {
			v = fallback.Value
		}
		r.parameters[i] = v
	}
	err := r.execute()
	if invariants.Enabled {
		r.assertReleased()
	}
	outcome := r.Outcome
	if err == nil && !p.profiled { // after an error the operators' state is anyone's guess
		r.reset()
		p.idle.Put(r)
	}
	return outcome, err
}
