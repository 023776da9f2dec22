package bolt

import (
	"math"
	"strconv"
	"strings"
	"time"

	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/cypher/value"
	"github.com/settdb/sett/engine"
	"github.com/settdb/sett/service/wire"
)

// txSettings is what BEGIN, or a RUN outside a transaction, asks for.
type txSettings struct {
	engine.TxOptions
	database string
	deadline time.Time // or zero
	notices  noticeFilter
	metadata value.Value
}

// A bookmark is this and the microseconds of a commit's timestamp.
const bookmarkPrefix = "sett:"

// bookmark never goes back behind those that the client gave, as the time of a read with AS OF would.
func (t *txSettings) bookmark(at time.Time) entry {
	return entry{"bookmark", value.String(bookmarkPrefix + strconv.FormatInt(max(at.UnixMicro(), t.After.UnixMicro(), 0), 10))}
}

// optional returns an entry of extra, which must be of a kind unless it is null.
func optional(extra value.Value, key string, kind value.Kind) (value.Value, error) {
	v := extra.Get(key)
	if !v.IsNull() && v.Kind() != kind {
		return value.Null(), status.Errorf(status.RequestInvalid, "%s must be of type %s, not %s", key, kind, v.Kind())
	}
	return v, nil
}

func databaseOf(extra value.Value) (string, error) {
	if !extra.Get("imp_user").IsNull() {
		return "", status.Errorf(status.Forbidden, "one user cannot act as another. Log in as that user")
	}
	name, err := optional(extra, "db", value.KindString)
	if err != nil {
		return "", err
	}
	return wire.Database(name.Text())
}

func (c *conn) agree(extra value.Value) (err error) {
	c.txSettings = txSettings{notices: c.notices.with(extra), metadata: extra.Get("tx_metadata")}
	if c.txSettings.database, err = databaseOf(extra); err != nil {
		return err
	}
	c.txSettings.Unshared, c.txSettings.Local = true, c.txSettings.metadata.Get("sett_local").Bool()
	mode := extra.Get("mode")
	if c.txSettings.ReadOnly = mode.Text() == "r"; !mode.IsNull() && !c.txSettings.ReadOnly && mode.Text() != "w" {
		return status.Errorf(status.RequestInvalid, `mode is "r" or "w", not %.40s`, mode)
	}
	timeout, err := optional(extra, "tx_timeout", value.KindInt)
	switch milliseconds := timeout.Int(); {
	case err != nil:
		return err
	case milliseconds < 0:
		return status.Errorf(status.RequestInvalid, "tx_timeout cannot be negative")
	case milliseconds > 0 && milliseconds < math.MaxInt64/int64(time.Millisecond):
		c.txSettings.deadline = time.Now().Add(time.Duration(milliseconds) * time.Millisecond)
	}
	bookmarks, err := optional(extra, "bookmarks", value.KindList)
	for _, b := range bookmarks.List() {
		digits, ours := strings.CutPrefix(b.Text(), bookmarkPrefix)
		micros, err := strconv.ParseInt(digits, 10, 64)
		if !ours || err != nil || micros < 0 {
			return status.Errorf(status.InvalidBookmark, "%.80s is not a bookmark of this database. Pass one from an earlier transaction as it is", b)
		}
		if at := time.UnixMicro(micros); at.After(c.txSettings.After) {
			c.txSettings.After = at
		}
	}
	return err
}

// timeLeft returns how much of the transaction's own timeout remains, or 0 if it has none.
func (t *txSettings) timeLeft() (time.Duration, error) {
	if t.deadline.IsZero() {
		return 0, nil
	}
	if left := time.Until(t.deadline); left > 0 {
		return left, nil
	}
	return 0, status.Errorf(status.TransactionTimedOut, "the transaction took longer than the timeout that it was begun with, and has been rolled back")
}

func (c *conn) begin(extra value.Value) (err error) {
	if err := c.agree(extra); err != nil {
		return err
	}
	if c.tx, err = c.db.Begin(c.traced(), c.txSettings.TxOptions); err != nil {
		return err
	}
	if c.version >= v5_8 {
		c.success(entry{"db", value.String(c.txSettings.database)})
	} else {
		c.success()
	}
	return nil
}

func (c *conn) commit() error {
	if _, err := c.txSettings.timeLeft(); err != nil {
		return err
	}
	at, err := c.tx.Commit(c.traced())
	c.endTransaction()
	if err == nil {
		c.success(c.txSettings.bookmark(at))
	}
	return err
}

// endTransaction drops the open results, and rolls back whatever is not committed.
func (c *conn) endTransaction() {
	if c.tx != nil {
		_ = c.tx.Rollback() // it may have ended already
	}
	clear(c.results)
	c.tx = nil
	c.results = c.results[:0]
	c.lastQID = -1
	c.kept = 0
}
