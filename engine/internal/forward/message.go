package forward

import (
	"time"

	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/cypher/value"
	"github.com/settdb/sett/engine/internal/access"
	"github.com/settdb/sett/engine/internal/importer"
	"github.com/settdb/sett/storage/cluster/peer"
)

// kind says what a message between a node and its leader is. The numbers are part of their protocol.
type kind uint8

const (
	// A call starts with one of these.
	askStatement kind = iota + 1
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
	sayUpdate
	sayDone
)

// message is a message of a call that a node makes to its leader for a client. It is sent by encoding/gob, which matches
// fields by name. So the name of each field, here and in every type beneath, is part of the protocol.
type message struct {
	Kind kind
	// Principal is nil for the embedding program.
	Principal *wirePrincipal
	UserID    string
	// ID is that of a transaction or a blob.
	ID string

	Query, Session string
	Parameters     wireValue
	ReadOnly, Last bool
	Timeout        time.Duration
	At             time.Time
	MaxResultBytes int64

	Columns     []string
	Rows        []wireValue
	Summary     *Summary
	Explanation *Explanation

	Bytes  []byte
	Blob   *Blob
	Import *wireImport
	News   *importer.Update // of an import

	Failure *status.Error
}

// conn is a connection between two nodes, which serves one call at a time.
type conn = peer.Conn[message]

func (m *message) failure() error {
	if m.Failure == nil {
		return nil
	}
	return m.Failure
}

func messageFor(k kind, id string, r Request) *message {
	return &message{
		Kind: k, ID: id, Query: r.Query, Session: r.Session, Parameters: toWire(value.Map(r.Parameters)),
		ReadOnly: r.ReadOnly, Timeout: r.Timeout, At: r.After, MaxResultBytes: r.MaxResultBytes,
	}
}

func (m *message) request() (Request, error) {
	r := Request{Query: m.Query, Session: m.Session, ReadOnly: m.ReadOnly, Timeout: m.Timeout, After: m.At, MaxResultBytes: m.MaxResultBytes}
	parameters, err := m.Parameters.value()
	r.Parameters = make(map[string]value.Value, len(parameters.Keys()))
	for i, key := range parameters.Keys() {
		r.Parameters[key] = parameters.Values()[i]
	}
	return r, err
}

// wirePrincipal is an [access.Principal] but for its UserID, which is a field of the message.
type wirePrincipal struct {
	Name               string
	Roles              []access.Role
	Expires            time.Time
	MustChangePassword bool
}

func (m *message) setPrincipal(p *access.Principal) {
	if p != nil {
		m.Principal, m.UserID = &wirePrincipal{p.Name, p.Roles, p.Expires, p.MustChangePassword}, p.UserID
	}
}

func (m *message) principal() *access.Principal {
	p := m.Principal
	if p == nil {
		return nil
	}
	return &access.Principal{Name: p.Name, Roles: p.Roles, Expires: p.Expires, MustChangePassword: p.MustChangePassword, UserID: m.UserID}
}
