package temporal

import (
	"math/big"
	"regexp"
	"strings"

	"github.com/settdb/sett/cypher/value"
)

const decimal = `([-+]?\d{1,30}(?:[.,]\d{1,30})?)`

// Each form has a group for the sign, then one for each of writtenUnits.
var (
	unitForm = regexp.MustCompile(`^(?i)([-+]?)P(?:` + decimal + `Y)?(?:` + decimal + `M)?(?:` + decimal + `W)?(?:` + decimal + `D)?` +
		`(?:T(?:` + decimal + `H)?(?:` + decimal + `M)?(?:` + decimal + `S)?)?$`)
	dateForm = regexp.MustCompile(`^(?i)([-+]?)P(?:(\d{4})-?(0\d|1[0-2])-?()([0-2]\d|3[01]))?` +
		`(?:T([01]\d|2[0-4])(?::?([0-5]\d)(?::?([0-5]\d(?:[.,]\d{1,9})?))?)?)?$`)
	writtenUnits = [...]string{"years", "months", "weeks", "days", "hours", "minutes", "seconds"}
)

func parseDuration(text string) (value.Value, error) {
	groups := unitForm.FindStringSubmatch(text)
	if groups == nil {
		groups = dateForm.FindStringSubmatch(text)
	}
	if groups == nil || strings.ContainsAny(text[len(text)-1:], "PpTt") {
		return value.Null(), malformed(value.KindDuration, text)
	}
	var total amount
	for i, unit := range writtenUnits {
		if n, written := new(big.Rat).SetString(strings.Replace(groups[i+2], ",", ".", 1)); written {
			total.add(durationUnits[unit], n)
		}
	}
	if groups[1] == "-" {
		total.scale(big.NewRat(-1, 1))
	}
	return total.value()
}
