package blobs

import (
	"slices"

	"github.com/settdb/sett/cypher/procedure"
	"github.com/settdb/sett/cypher/types"
	"github.com/settdb/sett/cypher/value"
	"github.com/settdb/sett/engine/internal/storetx"
	"github.com/settdb/sett/storage/blob"
)

// Show returns what is behind SHOW BLOBS.
func Show(current storetx.Current) *procedure.Procedure {
	return &procedure.Procedure{
		Name: "SHOW BLOBS", Params: procedure.CommandParams,
		Outputs: slices.Concat(procedure.Columns(types.String, "id"), procedure.Columns(types.Int, "size"), procedure.Columns(types.String, "contentType"),
			procedure.Columns(types.DateTime, "created"), procedure.Columns(types.Bool, "inUse")),
		Call: func(env procedure.Env, _ []value.Value, yield procedure.Yield) error {
			tx := current(env.Context).Stored
			for info, err := range blob.All(tx) {
				var inUse bool
				if err == nil {
					inUse, err = blob.InUse(tx, info.ID)
				}
				if err == nil {
					err = yield(value.String(info.ID.String()), value.Int(info.Size), value.String(info.ContentType), value.DateTime(info.Created), value.Bool(inUse))
				}
				if err != nil {
					return err
				}
			}
			return nil
		},
	}
}
