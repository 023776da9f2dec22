package engine_test

import (
	"compress/gzip"
	"io"
	"os"
	"path/filepath"
	"testing"

	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/engine"
)

// The files in testdata/backups were written by earlier code, and are never written again.
func restoreOld(t *testing.T, name string) (dir string) {
	t.Helper()
	dir = filepath.Join(t.TempDir(), "restored")
	file, err := os.Open(filepath.Join("testdata", "backups", name+".gz"))
	if err != nil {
		t.Fatal(err)
	}
	defer file.Close() //nolint:errcheck // it is only read
	backup, err := gzip.NewReader(file)
	if err == nil {
		err = engine.Restore(t.Context(), backup, dir)
	}
	if err != nil {
		t.Fatal(err)
	}
	return dir
}

// It has a small and a large blob, a node that refers to one, two disabled triggers that each have an event of
// one cascade waiting, and a dead letter.
func TestStoredTriggersAndBlobsStayReadable(t *testing.T) {
	dir := restoreOld(t, "triggers-and-blobs")
	db := openDir(t, dir, engine.Options{})
	wantRows(t, db, "'a' | false | 'RETRY 5 WITH BACKOFF 20' | 1 | 0 | 4; 'b' | false | 'PROPAGATE' | 1 | 0 | 10; 'c' | true | 'DEAD_LETTER' | 0 | 1 | 10",
		"SHOW TRIGGERS YIELD name, enabled, onError, pending, failures, cascadeLimit")
	runAll(t, db, "ALTER TRIGGER a ENABLE", "ALTER TRIGGER b ENABLE", "ALTER TRIGGER c SET EXECUTE CREATE (:Log {n: $after.n})", "CALL db.triggers.replay('c')", awaitTriggers)
	wantRows(t, db, "[7, 7, 7]", "MATCH (l:Log) RETURN collect(l.n)")
	wantRows(t, db, "5 | 'text/plain' | false; 2200000 | 'application/octet-stream' | true", "SHOW BLOBS YIELD size, contentType, inUse ORDER BY size")
	id := mustRun(t, db, "MATCH (f:File) RETURN f.content").Rows[0][0].Text()
	wantCode(t, db.DeleteBlob(t.Context(), id), status.BlobInUse)
	err := db.ReadBlob(t.Context(), id, func(_ engine.Blob, r io.ReadSeeker) error {
		content, err := io.ReadAll(r)
		if string(content) != largeContent {
			t.Error("the content has changed")
		}
		return err
	})
	if err != nil {
		t.Error(err)
	}
	wantSound(t, db, dir)
}

// Before there were blobs, a BLOB property took any string.
func TestABlobPropertyFromBeforeBlobsCanBeKeptAndMended(t *testing.T) {
	dir := restoreOld(t, "before-blobs")
	if problems, err := engine.Check(t.Context(), dir, engine.Options{CacheSize: 16 << 20}); err != nil || len(problems) != 1 {
		t.Errorf("the check finds %q, %v", problems, err)
	}
	db := openDir(t, dir, engine.Options{})
	wantRows(t, db, "'s3://bucket/key'", "MATCH (f:File) SET f.n = f.n + 1 RETURN f.content")
	mustRun(t, db, "MATCH (f:File) SET f.content = $id", "id", putBlob(t, db, "content"))
	wantSound(t, db, dir)
}
