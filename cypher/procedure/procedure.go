// Package procedure describes what CALL can call, and holds the procedures that need only the graph.
// It is not part of the supported API; package engine registers users' procedures.
package procedure

import (
	"context"
	"strings"
	"time"

	"github.com/settdb/sett/cypher/builtin"
	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/schema"
	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/cypher/value"
)

// Procedure turns arguments into rows. One with no Outputs leaves its input row as it is.
type Procedure struct {
	Name        string
	Description string

	Params []builtin.Param
	// Defaults are the values of the last Params, for a call that leaves them out.
	Defaults []value.Value
	Outputs  []builtin.Param
	// Brief, if not nil, names the Outputs that a SHOW command lists when it has no YIELD.
	Brief []string

	Writes bool

	// Call passes each row to yield, which copies it, and returns any error that yield does.
	// The arguments have the types of Params, or are null.
	Call func(env Env, args []value.Value, yield func(row ...value.Value) error) error
}

// Env is what a procedure can see of the running statement.
type Env struct {
	Context context.Context
	Graph   graph.Graph
	Schema  *schema.Schema
	// Patience is for a text search: see [graph.TextQuery].
	Patience time.Duration
	Notify   func(status.Notification)
}

// Signature returns the procedure's name, parameters and outputs on one line.
func (p *Procedure) Signature() string {
	params, outputs := make([]string, len(p.Params)), make([]string, len(p.Outputs))
	for i, param := range p.Params {
		params[i] = param.Name
		if i >= p.Required() {
			params[i] += " = " + p.Defaults[i-p.Required()].String()
		}
		params[i] += " :: " + param.Type.String()
	}
	for i, output := range p.Outputs {
		outputs[i] = output.Name + " :: " + output.Type.String()
	}
	signature := p.Name + "(" + strings.Join(params, ", ") + ")"
	if len(outputs) > 0 {
		signature += " :: (" + strings.Join(outputs, ", ") + ")"
	}
	return signature
}

// Required returns how many arguments a call must give.
func (p *Procedure) Required() int { return len(p.Params) - len(p.Defaults) }

// IsCommand reports whether p is behind a command such as SHOW INDEXES, and not for CALL.
func (p *Procedure) IsCommand() bool { return strings.Contains(p.Name, " ") }
