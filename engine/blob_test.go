package engine_test

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"testing/iotest"

	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/cypher/value"
	"github.com/settdb/sett/engine"
)

func putBlob(t testing.TB, db *engine.DB, content string) string {
	t.Helper()
	b, err := db.PutBlob(t.Context(), strings.NewReader(content), engine.BlobOptions{})
	if err != nil {
		t.Fatal(err)
	}
	return b.ID
}

func wantSound(t *testing.T, db *engine.DB, dir string) {
	t.Helper()
	if err := db.Close(); err != nil {
		t.Fatal(err)
	}
	if problems, err := engine.Check(t.Context(), dir, engine.Options{CacheSize: 16 << 20}); err != nil || len(problems) > 0 {
		t.Errorf("the check finds %q, %v", problems, err)
	}
}

// largeContent fills two pieces and starts a third.
var largeContent = strings.Repeat("0123456789", 220_000)

func TestBlobPropertiesKeepTheirBlobs(t *testing.T) {
	dir := t.TempDir()
	db := openDir(t, dir, engine.Options{})
	ids := []any{"a", putBlob(t, db, "a"), "b", putBlob(t, db, largeContent)}
	for _, step := range [][2]string{ // a statement, and the sizes of the blobs in use after it
		{"CREATE NODE TYPE File WITH (main: BLOB, more: LIST<BLOB>)", ""},
		{"CREATE EDGE TYPE SIGNED WITH (proof: BLOB NOT NULL)", ""},
		{"CREATE (:File {main: $a, more: [$a, $a]})", "1"},
		{"MATCH (f:File) REMOVE f.main", "1"},
		{"MATCH (f:File) SET f.more = [$b]", "2200000"},
		{"MATCH (f:File) CREATE (f)-[:SIGNED {proof: $a}]->(f)", "1; 2200000"},
		{"MATCH (f:File) REMOVE f:File SET f:Former", "1"},
		{"MATCH (f:Former) SET f:File", "1; 2200000"},
		{"MATCH ()-[r:SIGNED]->() DELETE r", "2200000"},
		{"ALTER NODE TYPE File RENAME PROPERTY more TO others", "2200000"},
		{"ALTER LABEL File SET SCHEMA FLEXIBLE", ""},
		{"MATCH (f:File) SET f.main = $a", ""},
		{"ALTER LABEL File SET SCHEMA VALIDATED", "1; 2200000"},
		{"ALTER NODE TYPE File DROP PROPERTY others", "1"},
		{"CREATE NODE TYPE Former WITH (main: BLOB)", "1"},
		{"DROP NODE TYPE File", "1"},
		{"DROP NODE TYPE Former", ""},
		{"CREATE NODE TYPE File WITH (main: BLOB)", "1"},
		{"MATCH (f:File) SET f.main = 'none' ON VIOLATION SKIP", "1"},
		{"MATCH (f:File) DETACH DELETE f", ""},
		{"CREATE (:File {main: $b})", "2200000"},
	} {
		mustRun(t, db, step[0], ids...)
		if got := strings.Join(rowTexts(mustRun(t, db, "SHOW BLOBS YIELD size, inUse WHERE inUse RETURN size ORDER BY size")), "; "); got != step[1] {
			t.Errorf("after %s, in use are %q, want %q", step[0], got, step[1])
		}
	}
	a, b := ids[1].(string), ids[3].(string)
	wantCode(t, db.DeleteBlob(t.Context(), b), status.BlobInUse, "node")
	if err := db.DeleteBlob(t.Context(), a); err != nil {
		t.Fatal(err)
	}
	wantCode(t, db.DeleteBlob(t.Context(), a), status.BlobNotFound)
	for _, dangling := range []string{a, strings.ToUpper(b), ""} {
		wantFailure(t, db, status.ConstraintValidationFailed, "no blob has that id", "CREATE (:File {main: $id})", "id", dangling)
	}
	mustRun(t, db, "CREATE (:Loose {main: 'text'})")
	wantFailure(t, db, status.ConstraintVerificationFailed, "no blob has that id", "CREATE NODE TYPE Loose WITH (main: BLOB)")
	wantSound(t, db, dir)
}

func TestBinaryAndGeoProperties(t *testing.T) {
	db := openDB(t, engine.Options{})
	mustRun(t, db, "CREATE NODE TYPE Place WITH (at: GEO NOT NULL, icon: BINARY)")
	mustRun(t, db, "CREATE (:Place {at: point({latitude: 0.0, longitude: 1.0}), icon: $icon})", "icon", value.Bytes([]byte{0, 255}))
	wantRows(t, db, "true | 4326 | true", "MATCH (p:Place) RETURN p.icon = $icon, p.at.srid, 111000 < point.distance(p.at, point({latitude: 0, longitude: 0})) < 111400",
		"icon", value.Bytes([]byte{0, 255}))
	wantFailure(t, db, status.ConstraintValidationFailed, "GEO", "CREATE (:Place {at: {latitude: 0, longitude: 1}})")
	wantFailure(t, db, status.ConstraintValidationFailed, "BINARY", "MATCH (p:Place) SET p.icon = 'AP8='")
}

func TestABlobCannotGoWhileItIsReferredTo(t *testing.T) {
	dir := t.TempDir()
	db := openDir(t, dir, engine.Options{})
	mustRun(t, db, "CREATE NODE TYPE File WITH (content: BLOB)")

	id := putBlob(t, db, "first")
	tx, err := db.Begin(t.Context(), engine.TxOptions{})
	if err != nil {
		t.Fatal(err)
	}
	mustRun(t, tx, "CREATE (:File {content: $id})", "id", id)
	if err := db.DeleteBlob(t.Context(), id); err != nil {
		t.Fatal(err)
	}
	_, err = tx.Commit(t.Context())
	wantCode(t, err, status.Conflict)

	for round := range 50 {
		id := putBlob(t, db, fmt.Sprint(round))
		var deleted, referred error
		var both sync.WaitGroup
		both.Go(func() { deleted = db.DeleteBlob(t.Context(), id) })
		both.Go(func() { _, referred = db.Execute(t.Context(), request("CREATE (:File {content: $id})", "id", id)) })
		both.Wait()
		if deleted == nil {
			wantCode(t, referred, status.ConstraintValidationFailed)
		} else {
			wantCode(t, deleted, status.BlobInUse)
			if referred != nil {
				t.Errorf("both failed: %v", referred)
			}
		}
	}
	wantSound(t, db, dir)
}

func TestEqualUploadsMakeOneBlob(t *testing.T) {
	db := openDB(t, engine.Options{})
	for _, content := range []string{"small", largeContent} {
		stored := make([]engine.Blob, 4)
		var all sync.WaitGroup
		for i := range stored {
			all.Go(func() {
				stored[i], _ = db.PutBlob(t.Context(), strings.NewReader(content), engine.BlobOptions{ContentType: fmt.Sprint("text/x-", i)})
			})
		}
		all.Wait()
		for _, b := range stored {
			if known, err := db.StatBlob(t.Context(), b.ID); err != nil || known != b {
				t.Errorf("an upload gave %v, but stored is %v, %v", b, known, err)
			}
		}
	}
	broken := errors.New("the source broke")
	if _, err := db.PutBlob(t.Context(), io.MultiReader(strings.NewReader("x"+largeContent), iotest.ErrReader(broken)), engine.BlobOptions{}); !errors.Is(err, broken) {
		t.Errorf("a broken upload gave %v", err)
	}
	wantRows(t, db, "2", "SHOW BLOBS YIELD id RETURN count(*)")
}

func TestBlobsAreInBackupsAndOutliveADeletionWhileRead(t *testing.T) {
	db := openDB(t, engine.Options{Limits: engine.Limits{QueryMemory: 100_000}})
	mustRun(t, db, "CREATE NODE TYPE File WITH (content: BLOB)")
	small, large := putBlob(t, db, "small"), putBlob(t, db, largeContent)
	mustRun(t, db, "CREATE (:File {content: $id})", "id", small)
	var backup bytes.Buffer
	dir := filepath.Join(t.TempDir(), "restored")
	if _, err := db.Backup(t.Context(), &backup); err != nil {
		t.Fatal(err)
	}
	if err := engine.Restore(t.Context(), &backup, dir); err != nil {
		t.Fatal(err)
	}
	db = openDir(t, dir, engine.Options{})
	wantCode(t, db.DeleteBlob(t.Context(), small), status.BlobInUse)
	err := db.ReadBlob(t.Context(), large, func(_ engine.Blob, content io.ReadSeeker) error {
		if err := db.DeleteBlob(t.Context(), large); err != nil {
			return err
		}
		got, err := io.ReadAll(content)
		if string(got) != largeContent {
			t.Errorf("read %d bytes that are not the content", len(got))
		}
		return err
	})
	if err != nil {
		t.Error(err)
	}
	wantSound(t, db, dir)
}
