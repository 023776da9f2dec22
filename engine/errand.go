package engine

import (
	"time"

	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/cypher/value"
	"github.com/settdb/sett/storage"
	"github.com/settdb/sett/storage/cluster/peer"
)

// errandKind says what a message between a node and its leader is. The numbers are part of their protocol.
type errandKind uint8

const (
	// A call starts with one of these.
	askStatement errandKind = iota + 1
	askExplain
	askBegin
	askKeepAlive
	askCommit
	askRollback
	askPutBlob
	askDeleteBlob
	askImport

	// The caller goes on with these.
	sendChunk
	sendRows
	sendCommit
	sendAcknowledge
	sendEnd

	// The leader answers with these, and last with sayDone.
	sayRows
	sayReady
	sayNews
	sayDone
)

// errand is a message of a call that a node makes to its leader for a client.
type errand struct {
	Kind errandKind
	// Principal is nil for the embedding program.
	Principal *Principal
	UserID    string
	// ID is that of a transaction or a blob.
	ID string

	Query, Session string
	Parameters     carried
	ReadOnly, Last bool
	Timeout        time.Duration
	At             time.Time
	MaxResultBytes int64

	Columns     []string
	Rows        []carried
	Summary     *Summary
	Explanation *Explanation

	Bytes  []byte
	Blob   *Blob
	Import *carriedImport
	News   *ImportNews

	Failure *status.Error
}

type line = peer.Conn[errand]

func (m *errand) failure() error {
	if m.Failure == nil {
		return nil
	}
	return m.Failure
}

func errandFor(kind errandKind, id string, r Request) *errand {
	return &errand{
		Kind: kind, ID: id, Query: r.Query, Session: r.Session, Parameters: carry(value.Map(r.Parameters)),
		ReadOnly: r.ReadOnly, Timeout: r.Timeout, At: r.After, MaxResultBytes: r.MaxResultBytes,
	}
}

func (m *errand) request() (Request, error) {
	r := Request{Query: m.Query, Session: m.Session, ReadOnly: m.ReadOnly, Timeout: m.Timeout, After: m.At, MaxResultBytes: m.MaxResultBytes}
	parameters, err := m.Parameters.value()
	r.Parameters = make(map[string]value.Value, len(parameters.Keys()))
	for i, key := range parameters.Keys() {
		r.Parameters[key] = parameters.Values()[i]
	}
	return r, err
}

// carried is a value in an errand: in its stored form, or in parts if it holds what cannot be stored.
type carried struct {
	Stored []byte
	Kind   value.Kind
	Items  []carried
	Names  []string
	IDs    []value.ID
}

func carry(v value.Value) carried {
	if stored, err := storage.AppendValue(nil, v); err == nil {
		return carried{Stored: stored}
	}
	c := carried{Kind: v.Kind()}
	var items []value.Value
	switch v.Kind() {
	case value.KindNode:
		n := v.Node()
		c.IDs, c.Names, items = []value.ID{n.ID}, n.Labels, []value.Value{n.Properties}
	case value.KindRelationship:
		r := v.Relationship()
		c.IDs, c.Names, items = []value.ID{r.ID, r.Start, r.End}, []string{r.Type}, []value.Value{r.Properties}
	case value.KindPath:
		items = v.Path()
	case value.KindMap:
		c.Names, items = v.Keys(), v.Values()
	default:
		items = v.List()
	}
	for _, item := range items {
		c.Items = append(c.Items, carry(item))
	}
	return c
}

func (c carried) value() (_ value.Value, err error) {
	if c.Stored != nil {
		return storage.DecodeValue(c.Stored)
	}
	items := make([]value.Value, len(c.Items))
	for i, item := range c.Items {
		if items[i], err = item.value(); err != nil {
			return value.Null(), err
		}
	}
	switch c.Kind {
	case value.KindNode:
		return value.Node{ID: c.IDs[0], Labels: c.Names, Properties: items[0]}.Value(), nil
	case value.KindRelationship:
		return value.Relationship{ID: c.IDs[0], Start: c.IDs[1], End: c.IDs[2], Type: c.Names[0], Properties: items[0]}.Value(), nil
	case value.KindPath:
		return value.Path(items...), nil
	case value.KindMap:
		return value.SortedMap(c.Names, items), nil
	default:
		return value.List(items...), nil
	}
}
