package kvtest

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/settdb/sett/storage/internal/hlc"
	"github.com/settdb/sett/storage/internal/kv"
)

// Compare makes the same seeded writes and reads on an empty store and on a [Memory], and returns the first difference.
// There are few keys, of awkward bytes, so that each gets many versions and has close neighbours.
func Compare(store kv.Store, seed uint64) error {
	const writes, readsPerWrite = 150, 10
	c := comparison{store: store, model: NewMemory(), rand: rand.New(rand.NewPCG(seed, 0))}
	for at := hlc.Timestamp(2); at <= 2*writes; at += 2 {
		if err := c.write(at); err != nil {
			return err
		}
		for range readsPerWrite {
			if err := c.read(at); err != nil {
				return fmt.Errorf("seed %d, after the write at %d: %w", seed, uint64(at), err)
			}
		}
	}
	return nil
}

type comparison struct {
	store, model kv.Store
	rand         *rand.Rand
}

func (c *comparison) key() []byte {
	key := []byte{"ab"[c.rand.IntN(2)]}
	for range c.rand.IntN(3) {
		key = append(key, "\x00\x01\xff"[c.rand.IntN(3)])
	}
	return key
}

func (c *comparison) write(at hlc.Timestamp) error {
	var pairs []kv.Pair
	for range 1 + c.rand.IntN(6) {
		p := kv.Pair{Key: c.key(), Value: [][]byte{nil, {}, fmt.Append(nil, uint64(at))}[c.rand.IntN(3)]}
		if !slices.ContainsFunc(pairs, func(other kv.Pair) bool { return bytes.Equal(other.Key, p.Key) }) {
			pairs = append(pairs, p)
		}
	}
	return errors.Join(c.store.Write(at, pairs), c.model.Write(at, pairs))
}

func (c *comparison) read(newest hlc.Timestamp) error {
	at := 1 + hlc.Timestamp(c.rand.Uint64N(uint64(newest)))
	after := hlc.Timestamp(c.rand.Uint64N(uint64(at)))
	span := kv.Range{Lo: c.key(), Hi: c.key()}
	reverse := c.rand.IntN(2) == 0
	most := 1 + c.rand.IntN(5)
	for what, describe := range map[string]func(kv.Store) (string, error){
		"Get":            func(s kv.Store) (string, error) { return describeGet(s, span.Lo, at) },
		"Scan":           func(s kv.Store) (string, error) { return describeScan(s, span, at, reverse, most) },
		"Skim":           func(s kv.Store) (string, error) { return describeSkim(s, span, at) },
		"WrittenBetween": func(s kv.Store) (string, error) { return describeWritten(s, span.Lo, after, at) },
	} {
		got, storeErr := describe(c.store)
		want, modelErr := describe(c.model)
		if err := errors.Join(storeErr, modelErr); err != nil {
			return err
		}
		if got != want {
			return fmt.Errorf("%s of %q at %d (after %d, reverse %v) gives %q, want %q", what, span, uint64(at), uint64(after), reverse, got, want)
		}
	}
	return nil
}

func describeGet(store kv.Store, key []byte, at hlc.Timestamp) (string, error) {
	val, version, err := store.Get(key, at)
	switch {
	case val == nil && version == 0:
		return "absent", err
	case val == nil:
		return "a version without a value", err
	default:
		return fmt.Sprintf("%s@%d", val, uint64(version)), err
	}
}

// describeScan reads a whole range, at most so many keys at a time.
func describeScan(store kv.Store, r kv.Range, at hlc.Timestamp, reverse bool, most int) (string, error) {
	var seen []string
	for !r.Empty() {
		pairs, rest, err := store.Scan(nil, r, at, reverse, most)
		if err != nil {
			return "", err
		}
		if len(pairs) > most {
			return "", fmt.Errorf("a scan of at most %d keys gave %d", most, len(pairs))
		}
		for _, p := range pairs {
			seen = append(seen, fmt.Sprintf("%s=%s", p.Key, p.Value))
		}
		r = rest
	}
	return strings.Join(seen, " "), nil
}

func describeSkim(store kv.Store, r kv.Range, at hlc.Timestamp) (string, error) {
	var seen []string
	err := store.Skim(r, at, math.MaxInt, func(p kv.Pair, version hlc.Timestamp) bool {
		seen = append(seen, fmt.Sprintf("%s=%s@%d", p.Key, p.Value, uint64(version)))
		return true
	})
	return strings.Join(seen, " "), err
}

func describeWritten(store kv.Store, prefix []byte, after, until hlc.Timestamp) (string, error) {
	var seen []string
	err := store.WrittenBetween(prefix, after, until, func(key []byte) error {
		seen = append(seen, string(key))
		return nil
	})
	return strings.Join(seen, " "), err
}
