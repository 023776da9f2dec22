package exec

import (
	"github.com/settdb/sett/cypher/builtin"
	"github.com/settdb/sett/cypher/plan"
	"github.com/settdb/sett/cypher/procedure"
	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/cypher/value"
)

func (c *compiler) procedure(op *plan.Call) stage {
	p, evals := op.Procedure, c.exprs(op.Args)
	for i := len(evals); i < len(p.Params); i++ {
		evals = append(evals, constant(p.Defaults[i-p.Required()]))
	}
	return func(r *run, out sink) sink {
		args := make([]value.Value, len(evals))
		// The rows are passed on once the procedure has returned, so it never sees what they go on to write.
		rows := newSavedRows(op.Vars)
		yield := func(row ...value.Value) error {
			if len(row) != len(p.Outputs) {
				return status.Errorf(status.ProcedureCallFailed, "%s gave a row of %d values, but declares %d", p.Name, len(row), len(p.Outputs))
			}
			for i, output := range op.Outputs {
				r.frame[op.Vars[i]] = row[output]
			}
			if err := r.tick(1); err != nil {
				return err
			}
			return rows.save(r)
		}
		return r.eachRow(func() error {
			defer rows.clear(r)
			if err := r.evalAll(evals, args); err != nil {
				return err
			}
			if err := Conform(p.Name, p.Params, args); err != nil {
				return err
			}
			if err := p.Call(procedure.Env{Context: r.Context, Graph: r.graph, Schema: c.Schema, Patience: r.patience(), Notify: r.notify}, args, yield); err != nil {
				return err
			}
			if len(p.Outputs) == 0 {
				return out(oneRow)
			}
			return rows.replay(r, out)
		})
	}
}

// Conform checks args against the parameters of what is named. An integer becomes a float where one is wanted.
func Conform(name string, params []builtin.Param, args []value.Value) error {
	for i, param := range params {
		switch kind := args[i].Kind(); {
		case param.Type.Has(kind):
		case kind == value.KindInt && param.Type.Has(value.KindFloat):
			args[i] = value.Float(args[i].Float())
		default:
			return typeError("the argument `"+param.Name+"` of "+name, param.Type.String(), args[i])
		}
	}
	return nil
}
