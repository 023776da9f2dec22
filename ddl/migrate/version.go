package migrate

import (
	"cmp"
	"regexp"
	"slices"
	"strings"
)

// Version is numbers of any size with dots between them. It has no leading zeros and does not end in
// ".0", so V1, V1_0 and 0001 are one version.
type Version string

var versionForm = regexp.MustCompile(`^[Vv]?(\d+(?:[._]\d+)*)$`)

// ParseVersion reads a version as a file's name spells it.
func ParseVersion(text string) (Version, bool) {
	match := versionForm.FindStringSubmatch(text)
	if match == nil {
		return "", false
	}
	parts := strings.Split(strings.ReplaceAll(match[1], "_", "."), ".")
	for i, part := range parts {
		parts[i] = cmp.Or(strings.TrimLeft(part, "0"), "0")
	}
	for len(parts) > 1 && parts[len(parts)-1] == "0" {
		parts = parts[:len(parts)-1]
	}
	return Version(strings.Join(parts, ".")), true
}

func (v Version) compare(other Version) int {
	return slices.CompareFunc(strings.Split(string(v), "."), strings.Split(string(other), "."), func(a, b string) int {
		return cmp.Or(cmp.Compare(len(a), len(b)), cmp.Compare(a, b))
	})
}
