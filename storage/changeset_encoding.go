package storage

import (
	"encoding/binary"
	"fmt"
	"iter"
	"slices"

	"github.com/settdb/sett/cypher/graph"
)

const changeSetVersion = 1

// The flags of an entity in a change set or in the change log.
const (
	flagRelationship = 1 << iota
	flagExisted
	flagExists
	flagLimit
)

func flagIf(set bool, flag byte) byte {
	if set {
		return flag
	}
	return 0
}

// appendSummary appends the entity's entry in the change log.
func (op *entityOp) appendSummary(b []byte) []byte {
	flags := flagIf(op.entity == graph.Relationship, flagRelationship) | flagIf(op.existed, flagExisted) | flagIf(op.exists, flagExists)
	return appendTokens(appendTokens(appendUint(append(b, flags), op.id), op.before), op.after)
}

func (d *decoder) logEntry() LogEntry {
	flags := d.below(flagLimit)
	return LogEntry{
		Entity: graph.Entity(flags & flagRelationship), Existed: flags&flagExisted != 0, Exists: flags&flagExists != 0,
		ID: d.id(), Before: d.tokens(), After: d.tokens(),
	}
}

// Parts encodes the change set in parts of at most size bytes. Equal change sets give equal bytes.
// [DecodeChangeSet] reads the parts' concatenation.
func (cs *ChangeSet) Parts(size int) iter.Seq[[]byte] {
	b := []byte{changeSetVersion}
	for _, n := range [...]uint64{uint64(cs.Timestamp), cs.nextID[0], cs.nextID[1], cs.nextSpace} {
		b = appendUint(b, n)
	}
	b = appendUint(b, len(cs.names))
	for _, op := range cs.names {
		b = appendBytes(appendUint(append(b, byte(op.ns)), op.token), op.name)
	}
	b = appendUint(b, len(cs.entities))
	for i := range cs.entities {
		op := &cs.entities[i]
		b = appendBytes(appendUint(appendUint(op.appendSummary(b), op.start), op.end), op.data)
		b = appendUint(b, len(op.large))
		for _, l := range op.large {
			b = appendBytes(append(appendUint(b, l.key), flagIf(l.replaces, 1)), l.data)
		}
	}
	b = appendUint(b, len(cs.counts))
	for _, op := range cs.counts {
		b = binary.AppendVarint(binary.AppendVarint(appendUint(appendUint(b, op.label), op.relType), op.out), op.in)
	}
	b = appendUint(b, len(cs.keys))
	for _, op := range cs.keys {
		b = appendBytes(append(appendBytes(b, op.key), flagIf(op.val != nil, 1)), op.val)
	}
	return slices.Chunk(b, size)
}

// DecodeChangeSet reads a change set from all its parts, in order.
func DecodeChangeSet(parts ...[]byte) (*ChangeSet, error) {
	d := decoder{data: slices.Concat(parts...)}
	if version := d.byte(); version != changeSetVersion {
		return nil, fmt.Errorf("storage: a change set has version %d, and this release knows only %d", version, changeSetVersion)
	}
	cs := &ChangeSet{Timestamp: Timestamp(d.uvarint()), nextID: [2]uint64{d.uvarint(), d.uvarint()}, nextSpace: d.uvarint()}
	for n := d.count(); n > 0 && !d.failed; n-- {
		cs.names = append(cs.names, nameOp{graph.Namespace(d.below(namespaces)), d.token(), d.string()})
	}
	for n := d.count(); n > 0 && !d.failed; n-- {
		cs.entities = append(cs.entities, d.entityOp())
	}
	for n := d.count(); n > 0 && !d.failed; n-- {
		cs.counts = append(cs.counts, countOp{labelAndType{d.token(), d.token()}, degree{d.varint(), d.varint()}})
	}
	for n := d.count(); n > 0 && !d.failed; n-- {
		op := keyOp{key: d.string()}
		if present, val := d.below(2) == 1, d.bytes(); present {
			op.val = val
		}
		if len(op.key) < 2 || op.key[0] != prefixSpace {
			d.fail()
		}
		cs.keys = append(cs.keys, op)
	}
	if err := d.finish("a change set"); err != nil {
		return nil, err
	}
	return cs, nil
}

func (d *decoder) entityOp() entityOp {
	e := d.logEntry()
	op := entityOp{
		id: e.ID, entity: e.Entity, existed: e.Existed, exists: e.Exists, before: e.Before, after: e.After,
		start: d.id(), end: d.id(),
	}
	if data := d.bytes(); op.exists {
		op.data = slices.Clone(data) // the cache may keep it for long
	}
	for n := d.count(); n > 0 && !d.failed; n-- {
		op.large = append(op.large, largeOp{key: d.token(), replaces: d.below(2) == 1, data: d.bytes()})
	}
	if op.entity == graph.Relationship && (op.existed != (len(op.before) == 1) || op.exists != (len(op.after) == 1)) {
		d.fail()
	}
	return op
}
