package binding

import (
	"errors"
	"strings"

	"github.com/settdb/sett/cypher/schema"
	"github.com/settdb/sett/cypher/status"
)

// Violations collects the first few entities that stand in the way of a new index.
type Violations []string

// errEnough ends a scan early.
var errEnough = errors.New("enough was found")

// Add notes one, and returns an error that ends the scan once there are enough.
func (v *Violations) Add(what string) error {
	if *v = append(*v, what); len(*v) == 3 {
		return errEnough
	}
	return nil
}

// Report takes the outcome of the scan that collected v.
func (v *Violations) Report(ix *schema.Index, err error) error {
	if len(*v) == 0 || err != nil && !errors.Is(err, errEnough) {
		return err
	}
	if err != nil {
		*v = append(*v, "there may be more")
	}
	return status.Errorf(status.ConstraintVerificationFailed,
		"the index `%s` on :%s cannot be created: %s. Correct the data, and create it again", ix.Name, ix.Target.Name, strings.Join(*v, "; "))
}

// ErrOutdated says that a bulk load cannot commit, because of what others have committed since it began.
var ErrOutdated = errors.New("the load has been overtaken by other commits")
