package main

import (
	"errors"
	"math"
	"net/url"
	"strconv"
	"strings"
	"time"

	"github.com/dustin/go-humanize"
	"github.com/spf13/pflag"
)

// typed is a flag with its own syntax.
type typed[T any] struct {
	target *T
	name   string
	parse  func(string) (T, error)
	format func(T) string
}

func (t typed[T]) Type() string   { return t.name }
func (t typed[T]) String() string { return t.format(*t.target) }

func (t typed[T]) Set(text string) error {
	parsed, err := t.parse(strings.TrimSpace(text))
	if err == nil {
		*t.target = parsed
	}
	return err
}

var errZero = errors.New("it must be more than zero. For no limit in practice, give a very large value")

func size(target *int64, least int64) pflag.Value {
	return typed[int64]{target, "size", func(text string) (int64, error) {
		n, err := humanize.ParseBytes(text)
		// humanize drops commas, which would read 1,5GiB as 15GiB.
		if err != nil || n > math.MaxInt64 || strings.Contains(text, ",") {
			return 0, errors.New("write a size such as 512MiB, 1.5GiB or a number of bytes")
		}
		if int64(n) < least {
			return 0, errZero
		}
		return int64(n), nil
	}, func(n int64) string {
		return strings.NewReplacer(".0 ", "", " ", "").Replace(humanize.IBytes(uint64(n)))
	}}
}

func duration(target *time.Duration, least time.Duration) pflag.Value {
	return typed[time.Duration]{target, "duration", func(text string) (time.Duration, error) {
		d, err := time.ParseDuration(text)
		if err != nil || d < 0 {
			return 0, errors.New("write a duration such as 500ms, 90s, 5m or 168h")
		}
		if d < least {
			return 0, errZero
		}
		return d, nil
	}, func(d time.Duration) string {
		return strings.NewReplacer("h0m0s", "h", "m0s", "m").Replace(d.String())
	}}
}

func count(target *int) pflag.Value {
	return typed[int]{target, "number", func(text string) (int, error) {
		n, err := strconv.Atoi(text)
		if err != nil {
			return 0, errors.New("write a whole number")
		}
		if n < 1 {
			return 0, errZero
		}
		return n, nil
	}, strconv.Itoa}
}

func hosts(target *[]string) pflag.Value {
	return typed[[]string]{target, "hosts", func(text string) ([]string, error) {
		entries := strings.FieldsFunc(text, func(r rune) bool { return r == ',' || r == ' ' })
		for _, entry := range entries {
			if u, err := url.Parse("http://" + entry); err != nil || u.Host != entry || u.Hostname() == "" || strings.Contains(entry, "*") {
				return nil, errors.New("write each as HOST or HOST:PORT, with no scheme, path or wildcard")
			}
		}
		return append(*target, entries...), nil
	}, func(entries []string) string { return strings.Join(entries, ",") }}
}

func updates(atomic *bool) pflag.Value {
	names := map[bool]string{false: "classic", true: "atomic"}
	return typed[bool]{atomic, "mode", func(text string) (bool, error) {
		if text != names[false] && text != names[true] {
			return false, errors.New("write classic or atomic")
		}
		return text == names[true], nil
	}, func(atomic bool) string { return names[atomic] }}
}
