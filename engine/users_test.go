package engine_test

import (
	"context"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/cypher/value"
	"github.com/settdb/sett/engine"
)

const secret = "hunter2hunter2"

// acting runs statements for a principal.
type acting struct {
	executor
	principal engine.Principal
}

func (a acting) Execute(ctx context.Context, r engine.Request) (*engine.Result, error) {
	return a.executor.Execute(engine.WithPrincipal(ctx, a.principal), r)
}

func newUser(t *testing.T, db *engine.DB, name string, role engine.Role) acting {
	t.Helper()
	mustRun(t, db, "CREATE USER $name SET PASSWORD $p CHANGE NOT REQUIRED", "name", name, "p", secret)
	mustRun(t, db, "GRANT ROLE $role TO $name", "name", name, "role", string(role))
	p, err := db.Authenticate(t.Context(), name, secret)
	if err != nil {
		t.Fatal(err)
	}
	return acting{db, p}
}

func beginAs(t *testing.T, db *engine.DB, a acting) *engine.Tx {
	t.Helper()
	tx, err := db.Begin(engine.WithPrincipal(t.Context(), a.principal), engine.TxOptions{})
	if err != nil {
		t.Fatal(err)
	}
	return tx
}

func TestUsersAreDurableAndTransactional(t *testing.T) {
	dir := t.TempDir()
	db := openDir(t, dir, engine.Options{})
	admin := newUser(t, db, "root", engine.Admin)
	mustRun(t, admin, "CREATE USER ada SET PASSWORD $p", "p", secret)
	mustRun(t, admin, "GRANT ROLES editor, reader TO ada, root")
	mustRun(t, admin, "REVOKE ROLE editor FROM root")
	tx := beginAs(t, db, admin)
	mustRun(t, tx, "DROP USER ada")
	wantRows(t, tx, "'root'", "SHOW USERS YIELD user")
	_ = tx.Rollback()
	for query, words := range map[string]string{
		"CREATE USER ada SET PASSWORD 'long enough'": "exists already", "CREATE USER bob SET PASSWORD 'short'": "at least 8",
		"CREATE USER `a:b` SET PASSWORD 'long enough'": "letters", "GRANT ROLE king TO ada": "no role", "GRANT ROLE admin TO ada, bob": "no user",
		"DROP USER root": "no active admin", "REVOKE ROLE admin FROM root": "no active admin", "ALTER USER root SET STATUS SUSPENDED": "no active admin",
		"ALTER CURRENT USER SET PASSWORD FROM 'a guess' TO 'long enough'": "not the current",
	} {
		wantFailure(t, admin, status.ArgumentError, words, query)
	}
	if err := db.Close(); err != nil {
		t.Fatal(err)
	}

	db = openDir(t, dir, engine.Options{})
	wantRows(t, db, "'ada' | ['reader', 'editor'] | true | false; 'root' | ['reader', 'admin'] | false | false", "SHOW USERS")
	wantRows(t, db, "'reader' | ['ada', 'root']; 'editor' | ['ada']; 'architect' | []; 'admin' | ['root']", "SHOW ROLES")
	p, err := db.Authenticate(t.Context(), "ada", secret)
	if err != nil || !p.MustChangePassword {
		t.Fatal(p, err)
	}
	wantFailure(t, acting{db, p}, status.CredentialsExpired, "ALTER CURRENT USER", "RETURN 1")
	mustRun(t, acting{db, p}, "ALTER CURRENT USER SET PASSWORD FROM $p TO 'the next one'", "p", secret)
	mustRun(t, acting{db, p}, "CREATE ()")
	for _, login := range [][2]string{{"ada", secret}, {"bob", secret}, {"bob", ""}} {
		_, err = db.Authenticate(t.Context(), login[0], login[1])
		wantCode(t, err, status.Unauthorized)
	}
}

func TestLosingRightsTakesEffectAtOnce(t *testing.T) {
	db := openDB(t, engine.Options{})
	ada := newUser(t, db, "ada", engine.Editor)
	tx := beginAs(t, db, ada)
	mustRun(t, acting{tx, ada.principal}, "CREATE ()")
	mustRun(t, db, "GRANT ROLE reader TO ada")
	mustRun(t, db, "REVOKE ROLE editor FROM ada")
	_, err := tx.Commit(engine.WithPrincipal(t.Context(), ada.principal))
	wantCode(t, err, status.Forbidden)
	wantRows(t, ada, "0", "MATCH (n) RETURN count(n)")

	mustRun(t, db, "ALTER USER ada SET STATUS SUSPENDED")
	wantFailure(t, ada, status.AuthorizationExpired, "suspended", "RETURN 1")
	_, err = db.Authenticate(t.Context(), "ada", secret)
	wantCode(t, err, status.Unauthorized)
	mustRun(t, db, "DROP USER ada")
	newUser(t, db, "ada", engine.Admin)
	wantFailure(t, ada, status.AuthorizationExpired, "dropped", "RETURN 1")
	wantFailure(t, acting{db, engine.Principal{Name: "x", Roles: []engine.Role{engine.Admin}, Expires: time.Unix(1, 0)}}, status.TokenExpired, "", "RETURN 1")
}

func TestOnlyAnAdminSeesAndEndsAnothersTransaction(t *testing.T) {
	db := openDB(t, engine.Options{})
	ada, admin := newUser(t, db, "ada", engine.Reader), newUser(t, db, "root", engine.Admin)
	namesake := acting{db, engine.Principal{Name: "ada", Roles: []engine.Role{engine.Architect}}}
	id := beginAs(t, db, ada).ID()
	const show, terminate = "SHOW TRANSACTIONS $id YIELD username", "TERMINATE TRANSACTION $id YIELD message"
	wantRows(t, namesake, "", show, "id", id)
	wantRows(t, namesake, "'Transaction not found.'", terminate, "id", id)
	wantRows(t, ada, "'ada'", show, "id", id)
	wantRows(t, admin, "'ada'", show, "id", id)
	wantRows(t, admin, "'Transaction terminated.'", terminate, "id", id)
}

func TestAProcedureRunsQueriesWithItsCallersRights(t *testing.T) {
	db := openDB(t, engine.Options{})
	err := db.RegisterProcedure(engine.Procedure{Name: "run", Params: []engine.Param{{Name: "query"}}, Writes: true,
		Call: func(_ context.Context, call *engine.Call, args []value.Value) error {
			_, err := call.Query(args[0].Text(), nil)
			return err
		}})
	if err != nil {
		t.Fatal(err)
	}
	editor := acting{db, engine.Principal{Name: "ada", Roles: []engine.Role{engine.Editor}}}
	mustRun(t, editor, "CALL run('CREATE ()')")
	wantFailure(t, editor, status.Forbidden, "admin", "CALL run('SHOW USERS')")
	wantFailure(t, editor, status.Forbidden, "architect", "CALL run('CALL db.advisor.reset()')")
	wantFailure(t, editor, status.ProcedureCallFailed, "plain queries", "CALL run('DROP USER ada')")
	wantFailure(t, editor, status.SemanticError, "", "CALL db.schema.diff('DROP USER ada')")
}

func TestPasswordsAreNeverShown(t *testing.T) {
	db := openDB(t, engine.Options{})
	for _, query := range []string{
		"CREATE USER ada SET PASSWORD 'S'", "EXPLAIN CREATE USER bob SET PASSWORD 'S'", "EXPLAIN SUGGEST ALTER USER ada SET PASSWORD 'S'",
		"CREATE USER bob SET PASSWORD S", "CREATE USER bob 'S'", "CREATE USER bob SET PASSWORD 'S' 'S'", `CREATE USER bob SET PASSWORD '\uS'`,
		"CREATE USER bob SET PASSWORD 'S", "ALTER CURRENT USER SET PASSWORD 'S'", "ALTER USER ada SET PASSWORD $list", "CREATE USER ada SET PASSWORD 'S'",
		"CALL db.advisor.queryStats()",
	} {
		result, err := db.Execute(t.Context(), request(strings.NewReplacer(" S ", " "+secret+" ", "'S", "'"+secret, "uS", "u"+secret, "D S", "D "+secret).Replace(query), "list", []any{secret}))
		shown := fmt.Sprint(err)
		if err == nil {
			shown = fmt.Sprint(rowTexts(result), result.Plan)
		}
		if strings.Contains(shown, secret[:4]) {
			t.Errorf("%s shows %s", query, shown)
		}
	}
	tx := beginAs(t, db, acting{db, engine.Principal{}})
	_, err := tx.Stream(t.Context(), request("ALTER USER ada SET PASSWORD '"+secret+"'"), duringColumns(func() {
		wantRows(t, db, `'ALTER USER ada SET PASSWORD \'******\''`, "SHOW TRANSACTIONS $id YIELD currentQuery", "id", tx.ID())
	}))
	if err != nil {
		t.Fatal(err)
	}
}

// duringColumns is a receiver that acts while its statement is still running.
type duringColumns func()

func (d duringColumns) Columns([]string) error { d(); return nil }
func (duringColumns) Row([]value.Value) error  { return nil }
