package blob

import (
	"bytes"
	"context"
	"crypto/sha256"
	"errors"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/storage"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

var large = strings.Repeat("content ", 3*storage.PieceSize/8+1)

func open(t *testing.T, dir string, opts storage.Options) *storage.Store {
	opts.CacheSize = 1 << 20
	s := must(storage.Open(dir, opts))
	t.Cleanup(func() { must(0, s.Close()) })
	return s
}

func put(ctx context.Context, s *storage.Store, content string) (Info, error) {
	u, err := Receive(ctx, s, strings.NewReader(content))
	if err != nil {
		return Info{}, err
	}
	defer u.Close()
	return u.Store(ctx, "text/plain", time.Now())
}

func write(t *testing.T, s *storage.Store, change func(*storage.Tx) error) {
	tx := must(s.Begin(storage.TxOptions{}))
	must(0, change(tx))
	must(tx.Commit(t.Context()))
}

func problemsOf(t *testing.T, s *storage.Store) []string {
	tx := must(s.Begin(storage.TxOptions{ReadOnly: true}))
	defer tx.Rollback()
	return must(Check(t.Context(), tx))
}

// holdsContent reports whether anything that is alive in the store has a part of a blob.
func holdsContent(t *testing.T, s *storage.Store) bool {
	var backup bytes.Buffer
	must(0, s.Reclaim(t.Context()))
	must(s.Backup(t.Context(), &backup))
	return bytes.Contains(backup.Bytes(), []byte("content content"))
}

// After a write has failed the store writes nothing more, as after a crash.
func TestAnUploadThatIsCutShortAtAnyCommitLeavesNothing(t *testing.T) {
	for allowed := 0; ; allowed++ {
		dir, commits := t.TempDir(), 0
		s := open(t, dir, storage.Options{
			Replicate: func(cs *storage.ChangeSet) error {
				commits++
				if len(slices.Collect(cs.Parts(2*storage.PieceSize))) > 1 {
					t.Error("a change set is as large as two pieces")
				}
				return nil
			},
			Fault: func(at storage.FaultPoint) error {
				if at == storage.FaultWrite && commits > allowed {
					return errors.New("crash")
				}
				return nil
			},
		})
		_, failure := put(t.Context(), s, large)
		must(0, s.Close())
		s = open(t, dir, storage.Options{})
		tx := must(s.Begin(storage.TxOptions{ReadOnly: true}))
		_, found, err := Find(tx, sha256.Sum256([]byte(large)))
		tx.Rollback()
		if whole := failure == nil; must(found, err) != whole || holdsContent(t, s) != whole || len(problemsOf(t, s)) > 0 || whole && allowed < 5 {
			t.Fatalf("after %d commits the upload gave %v; found %t, problems %q", allowed, failure, found, problemsOf(t, s))
		}
		if found {
			return
		}
	}
}

func TestNoContentOutlivesItsBlob(t *testing.T) {
	dir, commits := t.TempDir(), 0
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	s := open(t, dir, storage.Options{Replicate: func(*storage.ChangeSet) error {
		commits++
		if commits == 3 {
			cancel()
		}
		return nil
	}})
	before := must(os.ReadDir(dir))
	if _, err := put(ctx, s, large); err == nil || holdsContent(t, s) {
		t.Errorf("an upload that was cancelled while it was loaded gave %v, or has left content", err)
	}
	for _, content := range []string{large, large[:100]} {
		info := must(put(t.Context(), s, content))
		if !holdsContent(t, s) {
			t.Error("the content is not in a backup")
		}
		write(t, s, func(tx *storage.Tx) error { return Delete(tx, info.ID) })
		if holdsContent(t, s) {
			t.Errorf("a deleted blob of %d bytes has left content", info.Size)
		}
	}
	if after := must(os.ReadDir(dir)); len(after) != len(before) {
		t.Errorf("the directory held %v, and now %v", before, after)
	}
}

func TestStagingLeavesTheDisksReserve(t *testing.T) {
	s := open(t, t.TempDir(), storage.Options{MinFreeDisk: 1 << 60})
	if _, err := Receive(t.Context(), s, strings.NewReader(large)); !status.Is(err, status.OutOfDiskSpace) {
		t.Errorf("got %v", err)
	}
}

func TestCheckFindsWrongAndMissingContent(t *testing.T) {
	s := open(t, t.TempDir(), storage.Options{})
	small, big := must(put(t.Context(), s, "small")), must(put(t.Context(), s, large))
	write(t, s, func(tx *storage.Tx) error {
		must(0, tx.Space(big.space).Drop())
		return tx.Space(storage.BlobSpace).Put(small.ID.key(contentPrefix), []byte("smell"))
	})
	must(0, s.Reclaim(t.Context()))
	if problems := strings.Join(problemsOf(t, s), "; "); !strings.Contains(problems, small.ID.String()+" has another hash") || !strings.Contains(problems, big.ID.String()+" is missing") {
		t.Errorf("the check finds: %s", problems)
	}
}
