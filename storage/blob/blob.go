package blob

import (
	"crypto/sha256"
	"encoding/hex"
	"iter"
	"time"

	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/cypher/value"
	"github.com/settdb/sett/storage"
)

// The keys of storage.BlobSpace are one of these letters and an id. They are part of the format.
const (
	recordPrefix    = 'b' // a map in storage's encoding
	contentPrefix   = 'd' // the content of a blob that has no space of its own
	referencePrefix = 'r' // followed by an entity's kind and id; the value is empty
)

// ID is the SHA-256 of a blob's content.
type ID [sha256.Size]byte

// ParseID reads an id. It takes only the spelling of [ID.String], so that equal ids are equal strings.
func ParseID(text string) (id ID, ok bool) {
	if len(text) != hex.EncodedLen(len(id)) {
		return id, false
	}
	_, err := hex.Decode(id[:], []byte(text))
	return id, err == nil && id.String() == text
}

// String returns the id in hexadecimal digits, in lower case.
func (id ID) String() string { return hex.EncodeToString(id[:]) }

func (id ID) key(prefix byte) []byte { return append([]byte{prefix}, id[:]...) }

// Info is the record of a blob.
type Info struct {
	ID          ID
	Size        int64
	ContentType string
	Created     time.Time

	space storage.SpaceID // 0 if the content is beside the record
}

// Find returns the record of a blob, and whether there is one.
func Find(tx *storage.Tx, id ID) (Info, bool, error) {
	data, found, err := tx.Space(storage.BlobSpace).Get(id.key(recordPrefix))
	if err != nil || !found {
		return Info{}, false, err
	}
	info, err := decode(id, data)
	return info, err == nil, err
}

// Get is [Find] for a blob that must exist.
func Get(tx *storage.Tx, id ID) (Info, error) {
	info, found, err := Find(tx, id)
	if err == nil && !found {
		err = status.Errorf(status.BlobNotFound, "there is no blob %s: it was never uploaded, or has been deleted. SHOW BLOBS lists them all", id)
	}
	return info, err
}

// All lists the blobs by id. An error ends the list.
func All(tx *storage.Tx) iter.Seq2[Info, error] {
	return func(yield func(Info, error) bool) {
		it := tx.Space(storage.BlobSpace).Prefix([]byte{recordPrefix}, false)
		for it.Next() {
			var id ID
			copy(id[:], it.Key()[1:])
			if info, err := decode(id, it.Value()); !yield(info, err) || err != nil {
				return
			}
		}
		if it.Err() != nil {
			yield(Info{}, it.Err())
		}
	}
}

// Delete removes a blob that nothing refers to.
func Delete(tx *storage.Tx, id ID) error {
	info, err := Get(tx, id)
	if err != nil {
		return err
	}
	for r, err := range referencesUnder(tx, id.key(referencePrefix)) {
		if err != nil {
			return err
		}
		return status.Errorf(status.BlobInUse, "the blob %s cannot be deleted, because %s %d refers to it. Remove every reference first",
			id, r.Entity, r.ID)
	}
	space := tx.Space(storage.BlobSpace)
	if err := space.Delete(id.key(recordPrefix)); err != nil {
		return err
	}
	if info.space == 0 {
		return space.Delete(id.key(contentPrefix))
	}
	return tx.Space(info.space).Drop()
}

func (info Info) put(tx *storage.Tx) error {
	data, err := storage.AppendValue(nil, value.Map(map[string]value.Value{
		"size": value.Int(info.Size), "content_type": value.String(info.ContentType),
		"created": value.Int(info.Created.UnixMicro()), "space": value.Int(int64(info.space)),
	}))
	if err != nil {
		return err
	}
	return tx.Space(storage.BlobSpace).Put(info.ID.key(recordPrefix), data)
}

func decode(id ID, data []byte) (Info, error) {
	v, err := storage.DecodeValue(data)
	if err != nil {
		return Info{}, err
	}
	return Info{
		ID: id, Size: v.Get("size").Int(), ContentType: v.Get("content_type").Text(),
		Created: time.UnixMicro(v.Get("created").Int()).UTC(), space: storage.SpaceID(v.Get("space").Int()),
	}, nil
}
