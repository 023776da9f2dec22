package bolt

import (
	"context"
	"slices"

	"github.com/settdb/sett/cypher/value"
	"github.com/settdb/sett/service/internal/handler"
	"github.com/settdb/sett/service/internal/packstream"
)

// The tags of messages.
const (
	helloTag     = 0x01
	goodbyeTag   = 0x02
	resetTag     = 0x0F
	runTag       = 0x10
	beginTag     = 0x11
	commitTag    = 0x12
	rollbackTag  = 0x13
	discardTag   = 0x2F
	pullTag      = 0x3F
	telemetryTag = 0x54
	routeTag     = 0x66
	logonTag     = 0x6A
	logoffTag    = 0x6B

	successTag = 0x70
	recordTag  = 0x71
	ignoredTag = 0x7E
	failureTag = 0x7F
)

// state is a set of the states that a connection can be in.
type state uint8

const (
	negotiating state = 1 << iota
	loggingIn
	ready
	streaming
	txReady
	txStreaming

	loggedIn = ready | streaming | txReady | txStreaming
)

var stateNames = map[state]string{
	negotiating: "before HELLO", loggingIn: "before LOGON", ready: "with no transaction or result open",
	streaming: "while a result is open", txReady: "in a transaction with no result open", txStreaming: "in a transaction",
}

func (c *conn) state() state {
	switch open := len(c.results) > 0; {
	case !c.greeted:
		return negotiating
	case c.login == nil:
		return loggingIn
	case c.tx != nil && open:
		return txStreaming
	case c.tx != nil:
		return txReady
	case open:
		return streaming
	default:
		return ready
	}
}

// request is a kind of message from the client.
type request struct {
	name   string
	since  version
	states state
	fields []value.Kind
}

var oneMap = []value.Kind{value.KindMap}

var requests = [256]request{
	helloTag:     {"HELLO", v4_4, negotiating, oneMap},
	logonTag:     {"LOGON", v5_1, loggingIn, oneMap},
	logoffTag:    {"LOGOFF", v5_1, ready, nil},
	goodbyeTag:   {"GOODBYE", v4_4, negotiating | loggingIn | loggedIn, nil},
	resetTag:     {"RESET", v4_4, loggedIn, nil},
	telemetryTag: {"TELEMETRY", v5_4, ready, []value.Kind{value.KindInt}},
	routeTag:     {"ROUTE", v4_4, ready, []value.Kind{value.KindMap, value.KindList, value.KindMap}},
	beginTag:     {"BEGIN", v4_4, ready, oneMap},
	runTag:       {"RUN", v4_4, ready | txReady | txStreaming, []value.Kind{value.KindString, value.KindMap, value.KindMap}},
	pullTag:      {"PULL", v4_4, streaming | txStreaming, oneMap},
	discardTag:   {"DISCARD", v4_4, streaming | txStreaming, oneMap},
	commitTag:    {"COMMIT", v4_4, txReady | txStreaming, nil},
	rollbackTag:  {"ROLLBACK", v4_4, txReady | txStreaming, nil},
}

// allows reports whether the protocol allows a message now. If not, the connection is broken.
func (c *conn) allows(m packstream.Message) bool {
	// Drivers send null for a map or list that they have nothing to put in.
	fits := func(v value.Value, k value.Kind) bool {
		return v.Kind() == k || v.IsNull() && (k == value.KindMap || k == value.KindList)
	}
	switch r := &requests[m.Tag]; {
	case r.name == "" || c.version < r.since:
		c.violation("Bolt %d.%d has no request 0x%02X", c.version>>8, c.version&0xFF, m.Tag)
	case !slices.EqualFunc(m.Fields, r.fields, fits):
		c.violation("the fields of %s must be of the types %v", r.name, r.fields)
	case !c.failed && r.states&c.state() == 0:
		c.violation("%s cannot be sent %s", r.name, stateNames[c.state()])
	}
	return c.broken == nil
}

func (c *conn) dispatch(m packstream.Message) {
	var err error
	f := m.Fields
	switch {
	case !c.allows(m):
	case m.Tag == goodbyeTag:
		c.breakOff(errGoodbye)
	case m.Tag == resetTag:
		c.reset()
		c.success()
	case c.failed:
		end(&c.out, begin(&c.out, ignoredTag, 0))
	case m.Refused != nil:
		err = m.Refused
	case m.Tag == runTag:
		err = c.run(f[0].Text(), f[1], f[2])
	case m.Tag == pullTag || m.Tag == discardTag:
		if r := c.demand(m); r != nil {
			r.deliver()
		}
	case m.Tag == beginTag:
		err = c.begin(f[0])
	case m.Tag == commitTag:
		err = c.commit()
	case m.Tag == rollbackTag:
		c.endTransaction()
		c.success()
	case m.Tag == helloTag:
		err = c.hello(f[0])
	case m.Tag == logonTag:
		err = c.logon(f[0])
	case m.Tag == logoffTag:
		c.logoff()
	case m.Tag == routeTag:
		err = c.route(f[0], f[2])
	case m.Tag == telemetryTag:
		c.success()
	}
	switch {
	case err != nil && c.login == nil:
		c.breakOff(err)
	case err != nil && c.broken == nil:
		handler.LogFailure(c.ctx, c.options.Logger, requests[m.Tag].name, err)
		c.endTransaction()
		c.failed = true
		c.failure(err)
	}
	if len(c.out.Bytes) >= outputBatch {
		c.flush()
	}
}

func (c *conn) reset() {
	c.endTransaction()
	c.cancel()
	c.failed = false
	c.ctx, c.cancel = context.WithCancel(c.login)
}
