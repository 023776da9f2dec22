package users

import (
	"bytes"
	"context"
	"sync/atomic"
	"time"

	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/engine/internal/access"
	"github.com/settdb/sett/storage"
)

// Directory holds the users as of the newest commit. Nothing tells it of changes: it asks the store, so it
// is right however they are made. It is safe for concurrent use.
type Directory struct {
	store      *storage.Store
	replicated bool
	// last is the latest that any caller has read. A snapshot, and the users in it, never change once it is stored.
	last atomic.Pointer[snapshot]
}

// NewDirectory returns the directory of a store's users. replicated says that the store is a node of a cluster.
func NewDirectory(store *storage.Store, replicated bool) *Directory {
	return &Directory{store: store, replicated: replicated}
}

type snapshot struct {
	users       map[string]*user
	at, version storage.Timestamp // of the snapshot, and of the space. version is only set if known is
	known       bool
}

func (d *Directory) current() (map[string]*user, error) {
	last := d.last.Load()
	if last != nil && last.at == d.store.Newest() {
		return last.users, nil
	}
	tx, err := d.store.Begin(storage.TxOptions{ReadOnly: true})
	if err != nil {
		return nil, err
	}
	defer tx.Rollback()
	space, now := tx.Space(storage.UserSpace), &snapshot{at: tx.Snapshot()}
	if now.version, now.known = space.Version(); last != nil && last.known && now.known && now.version == last.version {
		now.users = last.users
	} else if now.users, err = readUsers(space); err != nil {
		return nil, err
	} else if last != nil {
		keepProofs(last.users, now.users)
	}
	d.last.Store(now)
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

// Any reports whether there is any user.
func (d *Directory) Any() (bool, error) {
	users, err := d.current()
	if err != nil {
		return false, status.Of(err)
	}
	return len(users) > 0, nil
}

// ChangedSince reports whether a commit after at has changed the users. It is also true if they cannot be read.
func (d *Directory) ChangedSince(at storage.Timestamp) bool {
	_, err := d.current()
	return err != nil || d.last.Load().version > at
}

// Authenticate returns the principal of the user with a name and a password. Its roles are shared, and must not be changed.
func (d *Directory) Authenticate(ctx context.Context, name, password string) (access.Principal, error) {
	users, err := d.current()
	if err != nil {
		return access.Principal{}, status.Of(err)
	}
	u := users[name]
	if u == nil || u.Suspended {
		u = &user{Password: blankHash()} // takes as long as a wrong password, and so does not tell who exists
	}
	matches, err := u.Password.matches(ctx, password)
	if err != nil {
		return access.Principal{}, status.Of(err)
	}
	if !matches {
		return access.Principal{}, status.Errorf(status.Unauthorized, "the user name or the password is wrong, or the user is suspended")
	}
	return access.Principal{Name: name, Roles: u.Roles, MustChangePassword: u.ChangeRequired, UserID: u.ID}, nil
}

// Authorize checks that the principal of ctx meets a need now. With the zero need, it
// checks only that the login still stands.
func (d *Directory) Authorize(ctx context.Context, need access.Need) error {
	p := access.Of(ctx)
	if p == nil {
		return nil
	}
	if !p.Expires.IsZero() && !time.Now().Before(p.Expires) {
		return status.Errorf(status.TokenExpired, "the login has expired. Log in again with a new token")
	}
	if p.Name == "" && d.replicated { // a node that was behind may have taken the cluster for one without users
		if hasUsers, err := d.Any(); err != nil || hasUsers {
			return status.Errorf(status.Unauthorized, "this cluster needs a login. Send a user name and password, or a token")
		}
	}
	roles := p.Roles
	if p.UserID != "" {
		users, err := d.current()
		if err != nil {
			return status.Of(err)
		}
		switch u := users[p.Name]; {
		case u == nil || u.ID != p.UserID || u.Suspended:
			return status.Errorf(status.AuthorizationExpired, "the user `%s` has been dropped or suspended since this login", p.Name)
		case u.ChangeRequired && need.Role != "":
			return status.Errorf(status.CredentialsExpired,
				"the password of `%s` must be changed first: ALTER CURRENT USER SET PASSWORD FROM $old TO $new", p.Name)
		default:
			roles = u.Roles
		}
	}
	if need.MetBy(roles) {
		return nil
	}
	return status.Errorf(status.Forbidden, "`%s` may not %s. That takes the role %s, which an admin can grant", p.Name, need.To, need.Role)
}
