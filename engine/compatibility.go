package engine

import (
	"github.com/settdb/sett/cypher/procedure"
	"github.com/settdb/sett/cypher/value"
)

// compatibilityProcedures returns those of Neo4j and APOC. Each runs its queries as a registered procedure
// would, with the rights of its caller.
func compatibilityProcedures() []*procedure.Procedure {
	// Those that run a query which writes declare it themselves.
	caller := &Procedure{Name: "an APOC procedure", Writes: true}
	return procedure.Compatibility(func(env procedure.Env, query string, parameters map[string]value.Value) ([][]value.Value, error) {
		return (&Call{procedure: caller, env: env}).Query(query, parameters)
	})
}
