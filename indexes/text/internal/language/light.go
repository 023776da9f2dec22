package language

import (
	"cmp"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"
)

// These are light stemmers, for languages that Bleve has none for. They remove the endings of number,
// case and definiteness, and leave derivation alone.

var (
	armenian = chain(
		endings(3, "ը"),
		endings(3, "ներ ներն ների ներին ներից ներով ներում եր երն երի երին երից երով երում ի ին ից ով ում"))
	basque = chain(
		endings(3, "a ak ek ari ei aren en arekin ekin an ean etan ko eko etako ra era etara tik etik etatik arentzat entzat az ez rik ik"),
		endings(3, "a e"))
	bulgarian = chain(
		endings(3, "ият ия ът ят та то те"),
		endings(3, "ове еве ища"),
		endings(3, "а я о е и"))
	catalan = chain(withoutAccents,
		endings(4, "ment"),
		endings(3, "os es s"),
		endings(3, "a e o"))
	czech = chain(
		endings(3, "atech ětem atům ech ich ích ého ěmi emi ému ých ami ové ovi ými ata aty ama em ém ím ům ám ým ou ách a e i o u y á é í ý ě ů"),
		endings(3, "ov ův"))
	galician = chain(withoutAccents,
		endings(4, "mente"),
		endings(3, "es s"),
		endings(3, "a e o"))
	greek   = endings(3, "ματοσ ματων ματα μα ουσ εισ εων ιου ιων ιεσ ιασ οσ ου οι ων ον ασ εσ ησ ια ιο α ε η ι ο ω υ")
	persian = endings(2, "هاي ها ترين")
)

// indonesian removes particles and possessives, then a verbal prefix and its suffix.
var indonesian = chain(endings(4, "kah lah pun"), endings(4, "ku mu nya"), indonesianPrefix, endings(4, "kan an"))

func indonesianPrefix(word string) string {
	// Before a vowel, the nasal of meN- and peN- has replaced the root's first letter.
	rules := []struct{ prefix, beforeVowel string }{
		{"meny", "s"}, {"peny", "s"}, {"meng", ""}, {"peng", ""}, {"mem", "p"}, {"pem", "p"}, {"men", "t"}, {"pen", "t"},
		{"ber", ""}, {"ter", ""}, {"per", ""}, {"me", ""}, {"di", ""},
	}
	for _, rule := range rules {
		root, found := strings.CutPrefix(word, rule.prefix)
		if found && root != "" && strings.ContainsAny(root[:1], "aeiou") {
			root = rule.beforeVowel + root
		}
		if found && len(root) >= 4 {
			return root
		}
	}
	return word
}

// endings returns a function that removes the longest listed ending that leaves so many letters.
func endings(keep int, list string) func(string) string {
	longestFirst := strings.Fields(list)
	slices.SortStableFunc(longestFirst, func(a, b string) int { return cmp.Compare(len(b), len(a)) })
	return func(word string) string {
		for _, ending := range longestFirst {
			if stem, found := strings.CutSuffix(word, ending); found && utf8.RuneCountInString(stem) >= keep {
				return stem
			}
		}
		return word
	}
}

func chain(stages ...func(string) string) func(string) string {
	return func(word string) string {
		for _, stage := range stages {
			word = stage(word)
		}
		return word
	}
}

func withoutAccents(word string) string {
	return strings.Map(func(r rune) rune {
		if unicode.Is(unicode.Mn, r) {
			return -1
		}
		return r
	}, norm.NFD.String(word))
}
