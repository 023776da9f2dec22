package exec

import (
	"time"

	"github.com/settdb/sett/cypher/plan"
)

// Profile is what one operator did, without those beneath or inside it.
type Profile struct {
	Rows, DBHits int64
	Time         time.Duration
}

// profiler charges time and database hits to the operator that is running.
type profiler struct {
	current *Profile
	since   time.Time
}

// enter makes next the running operator, and returns the one that was.
func (p *profiler) enter(next *Profile) *Profile {
	now, previous := time.Now(), p.current
	if previous != nil {
		previous.Time += now.Sub(p.since)
	}
	p.current, p.since = next, now
	return previous
}

func (p *profiler) hit(n int) {
	if p.current != nil {
		p.current.DBHits += int64(n)
	}
}

func profiled(n *plan.Node, f factory) factory {
	return func(r *run, out sink) source {
		if r.Profile[n] == nil {
			r.Profile[n] = &Profile{}
		}
		own := r.Profile[n]
		var caller *Profile
		src := f(r, func(b *batch) error {
			own.Rows += int64(b.n)
			defer r.profile.enter(r.profile.enter(caller))
			return out(b)
		})
		return func() error {
			caller = r.profile.enter(own)
			defer r.profile.enter(caller)
			return src()
		}
	}
}
