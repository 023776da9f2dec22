package users_test

import (
	"testing"

	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/cypher/syntax"
	"github.com/settdb/sett/engine/internal/access"
	"github.com/settdb/sett/engine/internal/dbtest"
	"github.com/settdb/sett/engine/internal/storetx"
	"github.com/settdb/sett/engine/internal/users"
	"github.com/settdb/sett/storage"
)

func TestTheDirectoryFollowsCommitsWithoutBeingTold(t *testing.T) {
	m := dbtest.Open(t)
	directory := users.NewDirectory(m.Store, false)
	commit := func(text string) {
		t.Helper()
		command := dbtest.Parse(t, text).Command.(*syntax.UserCommand)
		_, err := m.Transact(t.Context(), storage.TxOptions{}, func(tx *storetx.Tx) error {
			return users.Execute(t.Context(), tx.Stored.Space(storage.UserSpace), command, nil)
		})
		dbtest.Check(t, err)
	}
	if found, err := directory.Any(); found || err != nil {
		t.Errorf("an empty database has users: %t, %v", found, err)
	}
	before := m.Store.Newest()
	commit("CREATE USER ada SET PASSWORD 'long enough' CHANGE NOT REQUIRED")
	if !directory.ChangedSince(before) || directory.ChangedSince(m.Store.Newest()) {
		t.Error("the change is not dated by its commit")
	}
	if _, err := directory.Authenticate(t.Context(), "ada", "another one"); !status.Is(err, status.Unauthorized) {
		t.Errorf("a wrong password gave %v", err)
	}
	ada, err := directory.Authenticate(t.Context(), "ada", "long enough")
	dbtest.Check(t, err)
	ctx := access.With(t.Context(), &ada)
	if err := directory.Authorize(ctx, access.ToRead); !status.Is(err, status.Forbidden) {
		t.Errorf("without a role got %v", err)
	}
	commit("GRANT ROLE editor TO ada")
	if allocations := testing.AllocsPerRun(10, func() { dbtest.Check(t, directory.Authorize(ctx, access.ToRead)) }); allocations != 0 {
		t.Errorf("a check takes %v allocations", allocations)
	}
	commit("DROP USER ada")
	if err := directory.Authorize(ctx, access.Need{}); !status.Is(err, status.AuthorizationExpired) {
		t.Errorf("a dropped user got %v", err)
	}
}
