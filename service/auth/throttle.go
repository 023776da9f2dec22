package auth

import (
	"strings"
	"sync"
	"time"

	"github.com/hashicorp/golang-lru/v2/simplelru"

	"github.com/settdb/sett/cypher/status"
)

// throttle limits the failed logins of each host under each name. Keeping hosts apart stops a stranger from
// shutting a user out, and a success forgives nothing, so that guesses cannot hide among another's logins.
type throttle struct {
	cost time.Duration // of one failure
	now  func() time.Time

	mu       sync.Mutex
	accounts *simplelru.LRU[[2]string, *account]
}

// account is locked for a whole attempt, so that guesses sent together are still counted one by one.
type account struct {
	sync.Mutex
	clearAt time.Time // when its failures will all have been forgotten
}

func newThrottle(perMinute int, now func() time.Time) *throttle {
	// Pushing an account out takes logins under this many other names, and wins only one minute's guesses.
	const remembered = 1 << 16
	t := &throttle{cost: time.Minute / time.Duration(max(perMinute, 1)), now: now}
	t.accounts, _ = simplelru.NewLRU[[2]string, *account](remembered, nil)
	return t
}

func (t *throttle) account(host, name string) *account {
	const longestName = 256
	if len(name) > longestName {
		name = ""
	}
	t.mu.Lock()
	defer t.mu.Unlock()
	a, known := t.accounts.Get([2]string{host, name})
	if !known {
		a = &account{}
		t.accounts.Add([2]string{host, strings.Clone(name)}, a)
	}
	return a
}

// attempt runs login, unless there have been too many failures of late.
func (t *throttle) attempt(host, name string, login func() error) error {
	a := t.account(host, name)
	a.Lock()
	defer a.Unlock()
	now := t.now()
	if a.clearAt.Before(now) {
		a.clearAt = now
	}
	if wait := a.clearAt.Sub(now) + t.cost - time.Minute; wait > 0 {
		return status.Errorf(status.AuthenticationRateLimit,
			"logins under this name have failed more often than --max-login-failures allows. Try again in %s", wait.Truncate(time.Second)+time.Second)
	}
	err := login()
	if status.Is(err, status.Unauthorized) {
		a.clearAt = a.clearAt.Add(t.cost)
	}
	return err
}
