package kvtest

import (
	"errors"
	"fmt"
	"runtime"
	"strings"
	"testing"

	"github.com/settdb/sett/storage/internal/hlc"
	"github.com/settdb/sett/storage/internal/kv"
)

// Place makes an empty place for a store, such as a directory. Each call of the result opens the store that is there.
type Place func(t *testing.T) (open func() kv.Store)

// Run runs the conformance suite.
func Run(t *testing.T, place Place) {
	for _, test := range []struct {
		name string
		run  func(*subject)
	}{
		{"versions", testVersions},
		{"ranges", testRanges},
		{"written between", testWrittenBetween},
		{"skim", testSkim},
		{"sizes", testSizes},
		{"local keys", testLocalKeys},
		{"release", testRelease},
		{"atomic writes", testAtomicWrites},
		{"close", testClose},
		{"close during a visit", testCloseDuringVisit},
		{"random operations", testRandomOperations},
	} {
		t.Run(test.name, func(t *testing.T) {
			s := &subject{t: t, open: place(t)}
			s.Store = s.open()
			t.Cleanup(func() { _ = s.Close() }) // some tests have closed it
			test.run(s)
		})
	}
}

// subject is the store under test, with shorthands that fail the test on an error.
type subject struct {
	kv.Store
	t    *testing.T
	open func() kv.Store
}

func (s *subject) check(err error) {
	s.t.Helper()
	if err != nil {
		s.t.Fatal(err)
	}
}

func (s *subject) want(what, got, want string) {
	s.t.Helper()
	if got != want {
		s.t.Errorf("%s: got %.200q, want %.200q", what, got, want)
	}
}

func (s *subject) reopen() {
	s.t.Helper()
	s.check(s.Close())
	s.Store = s.open()
}

// write takes "key=value" to set a key, and "key" to delete it.
func (s *subject) write(at hlc.Timestamp, changes ...string) {
	s.t.Helper()
	var pairs []kv.Pair
	for _, change := range changes {
		key, val, set := strings.Cut(change, "=")
		p := kv.Pair{Key: []byte(key)}
		if set {
			p.Value = append([]byte{}, val...)
		}
		pairs = append(pairs, p)
	}
	s.check(s.Write(at, pairs))
}

func (s *subject) get(key string, at hlc.Timestamp) string {
	s.t.Helper()
	got, err := describeGet(s, []byte(key), at)
	s.check(err)
	return got
}

func (s *subject) scan(lo, hi string, at hlc.Timestamp, reverse bool) string {
	s.t.Helper()
	got, err := describeScan(s, kv.Range{Lo: []byte(lo), Hi: []byte(hi)}, at, reverse, 2)
	s.check(err)
	return got
}

func (s *subject) written(prefix string, after, until hlc.Timestamp) string {
	s.t.Helper()
	got, err := describeWritten(s, []byte(prefix), after, until)
	s.check(err)
	return got
}

func testVersions(s *subject) {
	if v := s.MaxVersion(); v != 0 {
		s.t.Errorf("a new store has the version %d", v)
	}
	s.write(10, "k=first")
	s.write(20, "k=")
	s.write(40, "k=last")
	s.write(30, "k") // below a version that is there
	for range 2 {
		for at, want := range map[hlc.Timestamp]string{
			9: "absent", 10: "first@10", 19: "first@10", 20: "@20", 30: "absent", 39: "absent", 40: "last@40", hlc.Latest: "last@40",
		} {
			s.want(fmt.Sprint("the key at ", uint64(at)), s.get("k", at), want)
		}
		if v := s.MaxVersion(); v != 40 {
			s.t.Errorf("the latest version is %d, want 40", v)
		}
		s.reopen()
	}
	val, _, err := s.Get([]byte("k"), 10)
	s.check(err)
	clear(val)
	s.want("the key after its value was overwritten by the caller", s.get("k", 10), "first@10")
}

func testRanges(s *subject) {
	s.write(10, "a=1", "b=2", "b\x00=3", "b\xff=4", "b\xff\xff=5", "c=6", "d=7")
	s.write(20, "b\x00", "b\xff", "b\xff\xff", "c=8")
	s.want("ascending", s.scan("b", "d", 10, false), "b=2 b\x00=3 b\xff=4 b\xff\xff=5 c=6")
	s.want("descending", s.scan("b", "d", 10, true), "c=6 b\xff\xff=5 b\xff=4 b\x00=3 b=2")
	s.want("past whole batches of deleted keys", s.scan("b", "e", 20, false), "b=2 c=8 d=7")
	s.want("back past them", s.scan("a", "d", 20, true), "c=8 b=2 a=1")
	s.want("below a key that ends in zero", s.scan("a", "b\x00", 10, true), "b=2 a=1")
	s.want("before the first write", s.scan("a", "z", 9, false), "")
	s.want("between two keys", s.scan("cc", "cd", 20, true), "")
}

func testWrittenBetween(s *subject) {
	s.write(10, "a1=x", "a2=x", "b1=x")
	s.write(20, "a2=y", "a3=y")
	s.write(30, "a2", "a1", "b2=z")
	s.want("all", s.written("", 0, hlc.Latest), "a1 a2 a3 b1 b2")
	s.want("after is left out, and until is not", s.written("a", 10, 20), "a2 a3")
	s.want("deletions", s.written("a", 20, 30), "a1 a2")
	s.want("between two writes", s.written("", 20, 29), "")
	stop := errors.New("stop")
	if err := s.WrittenBetween(nil, 0, 30, func([]byte) error { return stop }); !errors.Is(err, stop) {
		s.t.Errorf("the error of a visit came back as %v", err)
	}
}

func testSkim(s *subject) {
	s.write(10, "a=1", "b=2", "c=3", "d=4")
	s.write(20, "b", "c=5")
	s.write(30, "a=6")
	skim := func(versions, visits int) string {
		var seen []string
		s.check(s.Skim(kv.Range{Lo: []byte("a"), Hi: []byte("d")}, 20, versions, func(p kv.Pair, at hlc.Timestamp) bool {
			seen = append(seen, fmt.Sprintf("%s=%s@%d", p.Key, p.Value, uint64(at)))
			return len(seen) < visits
		}))
		return strings.Join(seen, " ")
	}
	s.want("the whole range", skim(100, 100), "a=1@10 c=5@20")
	s.want("until the visit says stop", skim(100, 1), "a=1@10")
	s.want("two versions", skim(2, 100), "a=1@10")
}

func testSizes(s *subject) {
	longest := "k" + strings.Repeat("\xff", kv.MaxKeyBytes-1)
	s.write(10, longest+"=long")
	s.write(11, "l=next")
	s.want("back over the longest key", s.scan("k", "l", 11, true), longest+"=long")

	for i, size := range []int{kv.LargeValueBytes - 1, kv.LargeValueBytes + 16} {
		s.write(hlc.Timestamp(20+i), fmt.Sprint("v", i, "=", strings.Repeat("x", size)), "w=slack")
	}
	// Many small pairs test the bound on their number, and fewer large ones that on bytes.
	for i, valueBytes := range []int{0, 4000} {
		var pairs []kv.Pair
		for size := 0; ; {
			p := kv.Pair{Key: fmt.Appendf(nil, "p%d/%07d", i, len(pairs)), Value: make([]byte, valueBytes)}
			size += p.Size()
			if size > s.WriteLimit()+kv.WriteSlack {
				break
			}
			pairs = append(pairs, p)
		}
		s.check(s.Write(hlc.Timestamp(30+i), pairs))
		last := pairs[len(pairs)-1]
		s.want("the last pair of a full write", s.get(string(last.Key), hlc.Latest), fmt.Sprintf("%s@%d", last.Value, 30+i))
	}
	s.reopen()
	s.check(s.Verify())
	s.want("the largest small value", s.get("v0", 40), strings.Repeat("x", kv.LargeValueBytes-1)+"@20")
	s.want("a large value", s.get("v1", 40), strings.Repeat("x", kv.LargeValueBytes+16)+"@21")
}

func testLocalKeys(s *subject) {
	s.write(1000, "a=commit")
	for _, val := range []string{"first", "second", "third"} {
		s.check(s.WriteLocal(kv.Pair{Key: []byte("z"), Value: []byte("overwritten")}))
		s.check(s.WriteLocal(kv.Pair{Key: []byte("z"), Value: []byte(val)}))
		s.reopen()
		s.want("the local key", s.scan("z", "zz", hlc.Latest, false), "z="+val)
	}
	s.check(s.WriteLocal(kv.Pair{Key: []byte("z")}))
	s.want("after its deletion", s.get("z", hlc.Latest), "absent")
}

func testRelease(s *subject) {
	s.write(10, "kept=old", "changed=1", "deleted=1", "large="+strings.Repeat("1", kv.LargeValueBytes))
	s.reopen()
	s.write(20, "changed=2", "deleted", "large="+strings.Repeat("2", kv.LargeValueBytes))
	s.reopen()
	s.write(30, "changed=3")
	s.reopen()
	s.Release(25)
	s.check(s.Compact())
	_, err := s.CollectLargeValues()
	s.check(err)
	s.want("the snapshot of the horizon", s.scan("a", "l", 25, false), "changed=2 kept=old")
	s.want("its large value", s.get("large", 25), strings.Repeat("2", kv.LargeValueBytes)+"@20")
	s.want("a later one", s.scan("a", "l", 30, false), "changed=3 kept=old")
	s.want("what was written after it", s.written("", 25, 30), "changed")
}

// testAtomicWrites reads each write as soon as it has returned, while the next is under way.
func testAtomicWrites(s *subject) {
	const writes = 100
	durable := make(chan hlc.Timestamp, writes)
	go func() {
		defer close(durable)
		for at := hlc.Timestamp(1); at <= writes; at++ {
			val := fmt.Append(nil, uint64(at))
			if err := s.Write(at, []kv.Pair{{Key: []byte("a"), Value: val}, {Key: []byte("b"), Value: val}}); err != nil {
				s.t.Error(err)
				return
			}
			durable <- at
		}
	}()
	for at := range durable {
		s.want("both keys", s.scan("a", "c", at, false), fmt.Sprintf("a=%[1]d b=%[1]d", uint64(at)))
	}
}

func testClose(s *subject) {
	s.write(10, "a=1")
	s.check(s.Close())
	_, _, get := s.Get([]byte("a"), 10)
	_, _, scan := s.Scan(nil, allKeys, 10, false, 1)
	_, collect := s.CollectLargeValues()
	for name, err := range map[string]error{
		"Get":                get,
		"Scan":               scan,
		"CollectLargeValues": collect,
		"Skim":               s.Skim(allKeys, 10, 1, func(kv.Pair, hlc.Timestamp) bool { return true }),
		"WrittenBetween":     s.WrittenBetween(nil, 0, 10, func([]byte) error { return nil }),
		"Write":              s.Write(20, []kv.Pair{{Key: []byte("a")}}),
		"WriteLocal":         s.WriteLocal(kv.Pair{Key: []byte("z")}),
		"Compact":            s.Compact(),
		"Verify":             s.Verify(),
		"Close":              s.Close(),
	} {
		if !errors.Is(err, kv.ErrClosed) {
			s.t.Errorf("%s on a closed store gives %v", name, err)
		}
	}
}

// testCloseDuringVisit would hang if a call from within a visit waited for a Close that waits for the visit.
func testCloseDuringVisit(s *subject) {
	s.write(10, "a=1")
	closed := make(chan error)
	err := s.WrittenBetween(nil, 0, 10, func(key []byte) error {
		go func() { closed <- s.Close() }()
		for {
			if _, _, err := s.Get(key, 10); err != nil {
				s.want("the key after Close has begun", string(key), "a")
				return err
			}
			runtime.Gosched()
		}
	})
	if !errors.Is(err, kv.ErrClosed) {
		s.t.Errorf("the visit ended with %v", err)
	}
	s.check(<-closed)
}

func testRandomOperations(s *subject) { s.check(Compare(s, 1)) }
