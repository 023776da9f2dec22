package enforce

import (
	"fmt"
	"slices"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/schema"
	"github.com/settdb/sett/cypher/value"
	"github.com/settdb/sett/ddl/internal/spell"
	"github.com/settdb/sett/storage"
	"github.com/settdb/sett/storage/blob"
)

// blobKeys holds the properties that are checked as BLOB or as a list of them, in ascending order, for each
// label and relationship type that has any.
type blobKeys map[targetToken][]graph.Token

type targetToken struct {
	entity graph.Entity
	token  graph.Token
}

// RefersToBlobs reports whether a label or type has a property that is checked as a BLOB.
func (r *Rules) RefersToBlobs(e graph.Entity, token graph.Token) bool {
	return len(r.blobs[targetToken{e, token}]) > 0
}

func holdsBlobs(t *schema.PropertyType) bool {
	return t != nil && (t.Name == schema.BlobType || holdsBlobs(t.Item))
}

func compileBlobKeys(all [2]map[graph.Token]*rule) blobKeys {
	keys := blobKeys{}
	for e, byToken := range all {
		for token, r := range byToken {
			target := targetToken{graph.Entity(e), token}
			for key := range r.declared {
				if p := r.checks(key); p != nil && holdsBlobs(&p.Type) {
					keys[target] = append(keys[target], key)
				}
			}
			slices.Sort(keys[target])
		}
	}
	return keys
}

// blobTexts appends the strings in a value, at any depth of lists.
func blobTexts(texts []string, v value.Value) []string {
	if v.Kind() == value.KindString {
		return append(texts, v.Text())
	}
	for _, item := range v.List() {
		texts = blobTexts(texts, item)
	}
	return texts
}

// referredBy returns the blobs that an entity refers to.
func (k blobKeys) referredBy(e graph.Entity, s storage.State) (ids map[blob.ID]bool, err error) {
	for _, token := range s.Labels() {
		for _, key := range k[targetToken{e, token}] {
			v, err := s.Property(key)
			if err != nil {
				return nil, err
			}
			for _, text := range blobTexts(nil, v) {
				if id, ok := blob.ParseID(text); ok {
					if ids == nil {
						ids = map[blob.ID]bool{}
					}
					ids[id] = true
				}
			}
		}
	}
	return ids, nil
}

// danglingBlob is the flaw of a value of the right type that names no blob. Its reads make the writer conflict
// with a deletion of those that it does name.
func (tx *Tx) danglingBlob(rules []*rule, key graph.Token, v value.Value) (flaw, advice string, err error) {
	if len(tx.rules.blobs) == 0 {
		return "", "", nil
	}
	for _, r := range rules {
		p := r.checks(key)
		if p == nil || !holdsBlobs(&p.Type) {
			continue
		}
		for _, text := range blobTexts(nil, v) {
			id, found := blob.ParseID(text)
			if found {
				if _, found, err = blob.Find(tx.stored, id); err != nil {
					return "", "", err
				}
			}
			if !found {
				return fmt.Sprintf("has %.70q in `%s`, which %s declares as a BLOB, but no blob has that id", text, p.Name, spell.Target(r.typ.Target)),
					" Upload the content first, and store the id that the upload returns", nil
			}
		}
		break
	}
	return "", "", nil
}
