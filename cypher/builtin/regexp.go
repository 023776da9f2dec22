package builtin

import (
	"context"
	"regexp"
	"time"

	"github.com/dlclark/regexp2"

	"github.com/settdb/sett/cypher/builtin/internal/javare"
	"github.com/settdb/sett/cypher/status"
)

// backtrackingLimit bounds one match by the backtracking engine, which can take exponential time and
// cannot be cancelled.
const backtrackingLimit = 2 * time.Second

// Regexp is a compiled pattern of the =~ operator. It is safe for concurrent use.
type Regexp struct {
	pattern      string
	linear       *regexp.Regexp
	backtracking *regexp2.Regexp // only if linear is nil
}

// CompileRegexp compiles a pattern in Java's syntax. Matching takes linear time unless the pattern
// needs backtracking, as lookaround and backreferences do.
func CompileRegexp(pattern string) (*Regexp, error) {
	r := &Regexp{pattern: pattern}
	translated, err := javare.Translate(pattern)
	if err == nil && translated.Linear != "" {
		r.linear, _ = regexp.Compile(translated.Linear) // the other engine takes repeats that are too large for this one
	}
	if err == nil && r.linear == nil {
		if r.backtracking, err = regexp2.Compile(translated.Backtracking, regexp2.None); err == nil {
			r.backtracking.MatchTimeout = backtrackingLimit
		}
	}
	if err != nil {
		return nil, status.Errorf(status.SemanticError, "invalid regular expression %.200q: %.200s", pattern, err.Error())
	}
	return r, nil
}

// Match reports whether the whole of s matches.
func (r *Regexp) Match(env *Env, s string) (bool, error) {
	if r.linear != nil {
		return r.linear.MatchString(s), nil
	}
	if env.Context != nil && env.Context.Err() != nil {
		return false, status.Of(context.Cause(env.Context))
	}
	matched, err := r.backtracking.MatchString(s)
	if err != nil {
		return false, status.Errorf(status.LimitExceeded, "the regular expression %.200q backtracked for more than %s on one string. "+
			"Without lookaround, backreferences and possessive repeats it runs in linear time", r.pattern, r.backtracking.MatchTimeout)
	}
	return matched, nil
}
