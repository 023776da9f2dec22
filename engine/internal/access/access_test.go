package access_test

import (
	"testing"

	"github.com/settdb/sett/engine/internal/access"
)

func TestANeedIsMetByItsRoleAndThoseAbove(t *testing.T) {
	for i, needed := range access.Roles() {
		for j, held := range access.Roles() {
			if got := (access.Need{Role: needed}).MetBy([]access.Role{"other", held}); got != (j >= i) {
				t.Errorf("%s meets the need for %s: %t", held, needed, got)
			}
		}
	}
	if !(access.Need{}).MetBy(nil) || access.ToRead.MetBy([]access.Role{"other"}) {
		t.Error("a principal with no known role must meet the zero need, and no other")
	}
}

func TestOfTwoNeedsTheHigherOrTheFirstCounts(t *testing.T) {
	level := access.Need{Role: access.Reader, To: "export"}
	if access.ToRead.And(access.ToSeeWorkload) != access.ToSeeWorkload || access.ToSeeWorkload.And(level) != access.ToSeeWorkload {
		t.Error("the lower need has won")
	}
	if got := access.ToRead.And(level); got != access.ToRead {
		t.Errorf("of two level needs got %v", got)
	}
}

func TestOnlyItsOwnerAndTheProgramMayUseATransaction(t *testing.T) {
	owner := &access.Principal{Name: "ada", UserID: "1"}
	for name, c := range map[string]struct {
		caller *access.Principal
		want   bool
	}{
		"the program":              {nil, true},
		"another login":            {&access.Principal{Name: "ada", UserID: "1"}, true},
		"a later user of the name": {&access.Principal{Name: "ada", UserID: "2"}, false},
		"a token with the name":    {&access.Principal{Name: "ada"}, false},
		"an admin":                 {&access.Principal{Name: "root", Roles: []access.Role{access.Admin}}, false},
	} {
		if got := access.MayUse(access.With(t.Context(), c.caller), owner); got != c.want {
			t.Errorf("%s: got %t", name, got)
		}
	}
}
