package users

import (
	"maps"
	"slices"

	"github.com/settdb/sett/cypher/procedure"
	"github.com/settdb/sett/cypher/types"
	"github.com/settdb/sett/cypher/value"
	"github.com/settdb/sett/engine/internal/access"
	"github.com/settdb/sett/engine/internal/storetx"
	"github.com/settdb/sett/storage"
)

// Procedures returns what is behind SHOW USERS, SHOW CURRENT USER and SHOW ROLES.
func Procedures(current storetx.Current) []*procedure.Procedure {
	columns := slices.Concat(procedure.Columns(types.String, "user"), procedure.Columns(types.List, "roles"),
		procedure.Columns(types.Bool, "passwordChangeRequired", "suspended"))
	listing := func(list func(*access.Principal, map[string]*user, procedure.Yield) error) func(procedure.Env, []value.Value, procedure.Yield) error {
		return func(env procedure.Env, _ []value.Value, yield procedure.Yield) error {
			users, err := readUsers(current(env.Context).Space(storage.UserSpace))
			if err != nil {
				return err
			}
			return list(access.Of(env.Context), users, yield)
		}
	}
	return []*procedure.Procedure{
		{Name: "SHOW USERS", Params: procedure.CommandParams, Outputs: columns, Call: listing(showUsers)},
		{Name: "SHOW CURRENT USER", Params: procedure.CommandParams, Outputs: columns, Call: listing(showCurrentUser)},
		{Name: "SHOW ROLES", Params: procedure.CommandParams, Call: listing(showRoles),
			Outputs: slices.Concat(procedure.Columns(types.String, "role"), procedure.Columns(types.List, "members"))},
	}
}

func userRow(name string, u *user) []value.Value {
	var roles []value.Value
	for _, role := range u.Roles {
		roles = append(roles, value.String(string(role)))
	}
	return []value.Value{value.String(name), value.List(roles...), value.Bool(u.ChangeRequired), value.Bool(u.Suspended)}
}

func showUsers(_ *access.Principal, users map[string]*user, yield procedure.Yield) error {
	for _, name := range slices.Sorted(maps.Keys(users)) {
		if err := yield(userRow(name, users[name])...); err != nil {
			return err
		}
	}
	return nil
}

func showCurrentUser(p *access.Principal, users map[string]*user, yield procedure.Yield) error {
	if p.NameOrEmpty() == "" {
		return nil
	}
	if u := users[p.Name]; u != nil && u.ID == p.UserID {
		return yield(userRow(p.Name, u)...)
	}
	return yield(userRow(p.Name, &user{Roles: p.Roles})...)
}

func showRoles(_ *access.Principal, users map[string]*user, yield procedure.Yield) error {
	for _, role := range access.Roles() {
		var members []value.Value
		for _, name := range slices.Sorted(maps.Keys(users)) {
			if slices.Contains(users[name].Roles, role) {
				members = append(members, value.String(name))
			}
		}
		if err := yield(value.String(string(role)), value.List(members...)); err != nil {
			return err
		}
	}
	return nil
}
