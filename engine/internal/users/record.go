package users

import (
	"encoding/json"

	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/engine/internal/access"
	"github.com/settdb/sett/storage"
)

// user is what storage.UserSpace holds, as JSON, under userPrefix and the name.
type user struct {
	ID             string        `json:"id"`
	Password       *passwordHash `json:"password"`
	Roles          []access.Role `json:"roles"`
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
