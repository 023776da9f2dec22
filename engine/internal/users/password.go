package users

import (
	"context"
	"crypto/hmac"
	"crypto/rand"
	"crypto/sha256"
	"crypto/subtle"
	"runtime"
	"sync/atomic"
	"unicode/utf8"

	"golang.org/x/crypto/argon2"

	"github.com/settdb/sett/cypher/status"
)

// passwordHash is argon2id. It keeps its costs, so that a later release can raise them for new passwords.
type passwordHash struct {
	Salt      []byte `json:"salt"`
	Key       []byte `json:"argon2id"`
	Passes    uint32 `json:"passes"`
	MemoryKiB uint32 `json:"memory_kib"`

	// proof is a fast digest of the password that last matched, which spares the next request the hashing.
	// It is never stored, and is of no use without proofKey.
	proof atomic.Pointer[[]byte]
}

const minPasswordLength, maxPasswordBytes = 8, 1024

var (
	proofKey = []byte(rand.Text())
	// hashing leaves a flood of logins half of the processors, and bounds its memory.
	hashing = make(chan struct{}, max(runtime.GOMAXPROCS(0)/2, 1))
)

// blankHash returns a hash that no password matches.
func blankHash() *passwordHash {
	return &passwordHash{Salt: []byte(rand.Text()), Passes: 2, MemoryKiB: 19 << 10}
}

func hashPassword(ctx context.Context, password string) (h *passwordHash, err error) {
	if utf8.RuneCountInString(password) < minPasswordLength || len(password) > maxPasswordBytes {
		return nil, status.Errorf(status.ArgumentError, "a password needs at least %d characters, and can have at most %d bytes", minPasswordLength, maxPasswordBytes)
	}
	h = blankHash()
	h.Key, err = h.derive(ctx, password)
	return h, err
}

func (h *passwordHash) derive(ctx context.Context, password string) ([]byte, error) {
	select {
	case hashing <- struct{}{}:
		defer func() { <-hashing }()
		return argon2.IDKey([]byte(password), h.Salt, h.Passes, h.MemoryKiB, 1, sha256.Size), nil
	case <-ctx.Done():
		return nil, context.Cause(ctx)
	}
}

func (h *passwordHash) matches(ctx context.Context, password string) (bool, error) {
	mac := hmac.New(sha256.New, proofKey)
	mac.Write(h.Salt)
	mac.Write([]byte(password))
	proof := mac.Sum(nil)
	if known := h.proof.Load(); known != nil && hmac.Equal(*known, proof) {
		return true, nil
	}
	key, err := h.derive(ctx, password)
	if err != nil || subtle.ConstantTimeCompare(key, h.Key) != 1 {
		return false, err
	}
	h.proof.Store(&proof)
	return true, nil
}
