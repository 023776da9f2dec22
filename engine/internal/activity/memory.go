package activity

import "github.com/settdb/sett/cypher/invariants"

// WriteOff notes that a statement of the activity has panicked. That can leave anything undone, so
// [Activity.AssertReleased] cannot expect the meter to be empty.
func (a *Activity) WriteOff() { a.writtenOff = true }

// AssertReleased checks, in a build with invariants, that all that was charged to the activity's memory has been given
// back, and no more. Call it once the activity's transactions have ended.
func (a *Activity) AssertReleased() {
	if !invariants.Enabled {
		return
	}
	if held := a.Memory.Used(); held < 0 || held > 0 && !a.writtenOff {
		invariants.Violated("%s has ended with %d bytes charged to its memory", a.id(), held)
	}
}
