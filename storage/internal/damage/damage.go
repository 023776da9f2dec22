// Package damage makes the error that every part of storage returns for stored data that is missing, cannot
// be decoded or contradicts other data. Damage is never answered with a null or an empty result.
package damage

import (
	"fmt"

	"github.com/settdb/sett/cypher/status"
)

// Errorf returns an error with the code status.StorageDamageDetected. It unwraps to the description alone.
func Errorf(format string, args ...any) error {
	return status.Errorf(status.StorageDamageDetected,
		"the database is damaged: %w. Run `settd check`, and restore a backup", fmt.Errorf(format, args...))
}
