package scan

import (
	"errors"
	"fmt"
	"strings"

	"github.com/settdb/sett/cypher/schema"
	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/ddl/internal/spell"
	"github.com/settdb/sett/storage"
)

// Violations collects the first few entities that stand in the way of a schema change.
type Violations []string

// errEnough ends a scan early.
var errEnough = errors.New("enough violations")

// Add notes what is wrong with an entity, and returns an error that ends the scan once there are enough.
func (v *Violations) Add(c storage.Change, flaw string) error {
	const few = 3
	if len(*v) == few {
		*v = append(*v, "and there are more")
		return errEnough
	}
	*v = append(*v, fmt.Sprintf("%s %d %s", c.Entity, c.ID, flaw))
	return nil
}

// Report takes the outcome of the scan that collected v.
func (v *Violations) Report(target schema.Target, err error) error {
	if len(*v) == 0 || Failure(err) != nil {
		return err
	}
	return status.Errorf(status.ConstraintVerificationFailed,
		"the schema of %s cannot be changed, because data breaks it: %s. Correct the data, and run the statement again",
		spell.Target(target), strings.Join(*v, "; "))
}

// Failure returns the error of a scan, or nil if that ended only because enough violations were found.
func Failure(err error) error {
	if errors.Is(err, errEnough) {
		return nil
	}
	return err
}
