package engine

import (
	"bytes"
	"context"
	"encoding/json"
	"slices"
	"sync/atomic"

	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/storage"
)

// user is what storage.UserSpace holds, as JSON, under userPrefix and the name.
type user struct {
	ID             string        `json:"id"`
	Password       *passwordHash `json:"password"`
	Roles          []Role        `json:"roles"`
	ChangeRequired bool          `json:"change_required"`
	Suspended      bool          `json:"suspended"`
}

const userPrefix = "user/"

func readUsers(space storage.Space) (map[string]*user, error) {
	users := map[string]*user{}
	it := space.Prefix([]byte(userPrefix), false)
	for it.Next() {
		name, u := string(it.Key()[len(userPrefix):]), &user{}
		if err := json.Unmarshal(it.Value(), u); err != nil || u.Password == nil {
			return nil, status.Errorf(status.StorageDamageDetected, "the record of the user `%s` cannot be read. Restore a backup", name)
		}
		users[name] = u
	}
	return users, it.Err()
}

// writeUser stores a user, or deletes one if u is nil.
func writeUser(space storage.Space, name string, u *user) error {
	if u == nil {
		return space.Delete([]byte(userPrefix + name))
	}
	record, err := json.Marshal(u)
	if err != nil {
		return err
	}
	return space.Put([]byte(userPrefix+name), record)
}

// userCache holds the users as of the newest commit. Nothing tells it of changes: it asks the store, so it
// is right however they are made. What it hands out never changes.
type userCache struct{ last atomic.Pointer[userSnapshot] }

type userSnapshot struct {
	users       map[string]*user
	at, version storage.Timestamp // of the snapshot, and of the space. version is only set if known is
	known       bool
}

func (c *userCache) current(store *storage.Store) (map[string]*user, error) {
	last := c.last.Load()
	if last != nil && last.at == store.Newest() {
		return last.users, nil
	}
	tx, err := store.Begin(storage.TxOptions{ReadOnly: true})
	if err != nil {
		return nil, err
	}
	defer tx.Rollback()
	space, now := tx.Space(storage.UserSpace), &userSnapshot{at: tx.Snapshot()}
	if now.version, now.known = space.Version(); last != nil && last.known && now.known && now.version == last.version {
		now.users = last.users
	} else if now.users, err = readUsers(space); err != nil {
		return nil, err
	} else if last != nil {
		keepProofs(last.users, now.users)
	}
	c.last.Store(now)
	return now.users, nil
}

// keepProofs lets a change to one user cost the others no new hashing.
func keepProofs(old, fresh map[string]*user) {
	for name, u := range fresh {
		if was := old[name]; was != nil && bytes.Equal(was.Password.Key, u.Password.Key) {
			u.Password = was.Password
		}
	}
}

// HasUsers reports whether the database has any user.
func (db *DB) HasUsers() (bool, error) {
	users, err := db.users.current(db.store)
	if err != nil {
		return false, status.Of(err)
	}
	return len(users) > 0, nil
}

// Authenticate returns the principal of a user of the database. Only the first call with the right password
// pays for its hash. It does not slow down guessing beyond that: the caller must.
func (db *DB) Authenticate(ctx context.Context, name, password string) (Principal, error) {
	seen := db.store.Newest()
	p, err := db.authenticate(ctx, name, password)
	if db.cluster == nil || !status.Is(err, status.Unauthorized) {
		return p, err
	}
	// The user or the password may be newer than what this node has.
	if err := db.catchUp(ctx); err != nil {
		return Principal{}, err
	}
	if _, failure := db.users.current(db.store); failure == nil && db.users.last.Load().version <= seen {
		return p, err
	}
	return db.authenticate(ctx, name, password)
}

func (db *DB) authenticate(ctx context.Context, name, password string) (Principal, error) {
	users, err := db.users.current(db.store)
	if err != nil {
		return Principal{}, status.Of(err)
	}
	u := users[name]
	if u == nil || u.Suspended {
		u = &user{Password: blankHash()} // takes as long as a wrong password, and so does not tell who exists
	}
	matches, err := u.Password.matches(ctx, password)
	if err != nil {
		return Principal{}, status.Of(err)
	}
	if !matches {
		return Principal{}, status.Errorf(status.Unauthorized, "the user name or the password is wrong, or the user is suspended")
	}
	return Principal{Name: name, Roles: slices.Clone(u.Roles), MustChangePassword: u.ChangeRequired, userID: u.ID}, nil
}
