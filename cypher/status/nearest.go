package status

import (
	"strings"

	"github.com/agnivade/levenshtein"
)

// Nearest returns the candidate that name most likely misspells, or "" if none is close.
func Nearest(name string, candidates []string) string {
	const longest = 200 // edit distance is quadratic, and nobody mistypes a name this long
	if len(name) > longest {
		return ""
	}
	best, bestDistance := "", min(3, (len(name)+1)/3+1)
	for _, c := range candidates {
		if c == name || len(c) > longest {
			continue
		}
		d := distance(strings.ToLower(name), strings.ToLower(c))
		if d < bestDistance || d == bestDistance && best != "" && c < best {
			best, bestDistance = c, d
		}
	}
	return best
}

// distance counts the edits between two names. Swapping two neighbours is one.
func distance(a, b string) int {
	swapped := []rune(a)
	for i := 1; i < len(swapped) && len(a) == len(b) && a != b; i++ {
		swapped[i-1], swapped[i] = swapped[i], swapped[i-1]
		if string(swapped) == b {
			return 1
		}
		swapped[i-1], swapped[i] = swapped[i], swapped[i-1]
	}
	return levenshtein.ComputeDistance(a, b)
}

// DidYouMean returns a sentence, with a space before it, that offers the nearest candidate, or "".
func DidYouMean(name string, candidates []string) string {
	if near := Nearest(name, candidates); near != "" {
		return " Did you mean `" + near + "`?"
	}
	return ""
}
