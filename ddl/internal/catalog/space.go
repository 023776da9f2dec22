package catalog

import (
	"slices"

	"github.com/settdb/sett/cypher/schema"
	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/cypher/value"
	"github.com/settdb/sett/storage"
)

// revisionKey holds a number that every change of the schema raises.
const revisionKey = "#"

func readRevision(space storage.Space) (uint64, error) {
	data, found, err := space.Get([]byte(revisionKey))
	if !found {
		return 0, err
	}
	v, err := storage.DecodeValue(data)
	return uint64(v.Int()), err
}

func readSchema(space storage.Space) (*schema.Schema, error) {
	s := new(schema.Schema)
	it := space.Range(nil, nil, false)
	for it.Next() {
		v, err := storage.DecodeValue(it.Value())
		if err != nil {
			return nil, err
		}
		switch key := string(it.Key()); {
		case key == revisionKey:
		case len(key) > 1 && key[0] == indexPrefix:
			s.Indexes = append(s.Indexes, decodeIndex(key[1:], v))
		case len(key) > 1 && key[0] == constraintPrefix:
			s.Constraints = append(s.Constraints, decodeConstraint(key[1:], v))
		case len(key) > 1 && key[0] == triggerPrefix:
			s.Triggers = append(s.Triggers, decodeTrigger(key[1:], v))
		case len(key) > 1 && (key[0] == nodeTypePrefix || key[0] == edgeTypePrefix):
			s.Types = append(s.Types, decodeType(schema.Target{Edge: key[0] == edgeTypePrefix, Name: key[1:]}, v))
		default:
			return nil, status.Errorf(status.DatabaseUnavailable, "the schema holds %q, which this release does not know. Use the release that wrote it", key)
		}
	}
	Sort(s)
	return s, it.Err()
}

// Write stores how next differs from old, which is the schema that tx holds. An object that both point at is the same.
func Write(tx *storage.Tx, old, next *schema.Schema) error {
	space := tx.Space(storage.CatalogSpace)
	revision, err := readRevision(space)
	if err == nil {
		err = put(space, revisionKey, value.Int(int64(revision+1)))
	}
	if err == nil {
		err = writeObjects(space, old.Indexes, next.Indexes, encodeIndex)
	}
	if err == nil {
		err = writeObjects(space, old.Constraints, next.Constraints, encodeConstraint)
	}
	if err == nil {
		err = writeObjects(space, old.Types, next.Types, encodeType)
	}
	if err == nil {
		err = writeObjects(space, old.Triggers, next.Triggers, encodeTrigger)
	}
	return err
}

func writeObjects[T any](space storage.Space, old, next []*T, encode func(*T) (key string, _ fields)) (err error) {
	for _, object := range old {
		if err == nil && !slices.Contains(next, object) {
			key, _ := encode(object)
			err = space.Delete([]byte(key))
		}
	}
	for _, object := range next {
		if err == nil && !slices.Contains(old, object) {
			key, f := encode(object)
			err = put(space, key, value.Map(f))
		}
	}
	return err
}

func put(space storage.Space, key string, v value.Value) error {
	data, err := storage.AppendValue(nil, v)
	if err != nil {
		return err
	}
	return space.Put([]byte(key), data)
}
