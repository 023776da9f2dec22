package blobs_test

import (
	"errors"
	"io"
	"strings"
	"testing"

	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/engine/internal/blobs"
	"github.com/settdb/sett/engine/internal/dbtest"
	"github.com/settdb/sett/storage/blob"
)

func TestABlobIsStoredOnlyOnceItIsAccepted(t *testing.T) {
	m := dbtest.Open(t)
	var id, tail string
	put := func(verdict error) (blob.Info, error) {
		return blobs.Put(t.Context(), m.Store, strings.NewReader("some content"), "TEXT/Plain", func(offered string) error {
			id = offered
			return verdict
		})
	}
	readTail := func() error {
		return blobs.Read(t.Context(), m.Store, id, func(_ blob.Info, content io.ReadSeeker) error {
			_, seekErr := content.Seek(5, io.SeekStart)
			rest, err := io.ReadAll(content)
			tail = string(rest)
			return errors.Join(seekErr, err)
		})
	}
	refusal := errors.New("not this one")
	if _, err := put(refusal); !errors.Is(err, refusal) || readTail() == nil {
		t.Errorf("a refused blob gave %v, or can be read", err)
	}
	info, err := put(nil)
	dbtest.Check(t, errors.Join(err, readTail()))
	if info.ID.String() != id || info.ContentType != "text/plain" || tail != "content" {
		t.Errorf("got %+v with the tail %q", info, tail)
	}
	dbtest.Check(t, blobs.Delete(t.Context(), m, id))
	if readTail() == nil {
		t.Error("a deleted blob can be read")
	}
}

func TestMalformedTypesAndIDsAreRefused(t *testing.T) {
	m := dbtest.Open(t)
	_, badType := blobs.Put(t.Context(), m.Store, strings.NewReader(""), "no type", func(string) error { return nil })
	for _, err := range []error{badType, blobs.Delete(t.Context(), m, "abc")} {
		if !status.Is(err, status.RequestInvalid) {
			t.Errorf("got %v", err)
		}
	}
}
