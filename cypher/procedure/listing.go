package procedure

import (
	"slices"

	"github.com/settdb/sett/cypher/builtin"
	"github.com/settdb/sett/cypher/types"
	"github.com/settdb/sett/cypher/value"
)

// UserDefined is the category of the functions that a program has added.
const UserDefined = "User-defined"

// CommandParams are the parameters of a procedure behind SHOW: its filter, and a list of ids.
var CommandParams = []builtin.Param{{Name: "filter", Type: types.String}, {Name: "ids", Type: types.List}}

func listingProcedures(functions func() []*builtin.Function, procedures *Registry) []*Procedure {
	text := value.String
	showFunctions := &Procedure{
		Name: "SHOW FUNCTIONS", Params: CommandParams, Brief: []string{"name", "category", "description"},
		Outputs: slices.Concat(Columns(types.String, "name", "category", "description", "signature"), Columns(types.Bool, "isBuiltIn"),
			Columns(types.List, "argumentDescription"), Columns(types.String, "returnDescription"), Columns(types.Bool, "aggregating", "isDeprecated")),
		Call: func(_ Env, args []value.Value, yield Yield) error {
			for _, f := range functions() {
				builtIn := f.Category != UserDefined
				if filter := args[0].Text(); filter != "" && builtIn != (filter == "BUILT IN") {
					continue
				}
				err := yield(text(f.Name), text(f.Category), text(f.Description), text(f.Signature()), value.Bool(builtIn),
					describeParams(f.Params), text(f.Result.String()), value.Bool(f.Aggregate != nil), value.Bool(f.Replacement != ""))
				if err != nil {
					return err
				}
			}
			return nil
		},
	}
	showProcedures := &Procedure{
		Name: "SHOW PROCEDURES", Params: CommandParams, Brief: []string{"name", "description", "mode"},
		Outputs: slices.Concat(Columns(types.String, "name", "description", "mode", "signature"), Columns(types.List, "argumentDescription", "returnDescription")),
		Call: func(_ Env, _ []value.Value, yield Yield) error {
			for _, p := range procedures.All() {
				mode := "READ"
				if p.Writes {
					mode = "WRITE"
				}
				if err := yield(text(p.Name), text(p.Description), text(mode), text(p.Signature()), describeParams(p.Params), describeParams(p.Outputs)); err != nil {
					return err
				}
			}
			return nil
		},
	}
	return []*Procedure{
		showFunctions, showProcedures,
		Part(showFunctions, "dbms.functions", "Lists the functions.", "name", "signature", "description", "aggregating"),
		Part(showProcedures, "dbms.procedures", "Lists the procedures.", "name", "signature", "description", "mode"),
	}
}

// Part returns a procedure that gives some columns of a SHOW command, for all its rows.
func Part(command *Procedure, name, description string, columns ...string) *Procedure {
	p := &Procedure{Name: name, Description: description}
	var at []int
	for _, column := range columns {
		i := slices.IndexFunc(command.Outputs, func(output builtin.Param) bool { return output.Name == column })
		at, p.Outputs = append(at, i), append(p.Outputs, command.Outputs[i])
	}
	p.Call = func(env Env, _ []value.Value, yield Yield) error {
		part := make([]value.Value, len(at))
		return command.Call(env, []value.Value{value.String(""), value.List()}, func(row ...value.Value) error {
			for i, column := range at {
				part[i] = row[column]
			}
			return yield(part...)
		})
	}
	return p
}

func describeParams(params []builtin.Param) value.Value {
	described := make([]value.Value, len(params))
	for i, p := range params {
		described[i] = value.Map(map[string]value.Value{"name": value.String(p.Name), "type": value.String(p.Type.String())})
	}
	return value.List(described...)
}
