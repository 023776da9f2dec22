package prompt

import (
	"regexp"
	"slices"
	"strings"

	"github.com/settdb/sett/cypher/syntax"
	"github.com/settdb/sett/service/plainjson"
)

// Vocabulary is what can be completed, beside keywords.
type Vocabulary struct {
	Labels, Types, Keys   []string
	Procedures, Functions []string
	Parameters, Commands  []string
}

var keywords = strings.Fields(`ALL ALTER AND AS ASC BY CALL CASE CONSTRAINT CONSTRAINTS CONTAINS CREATE CSV DELETE DESC DETACH DISTINCT DROP EDGE ELSE
	END ENDS EXISTS EXPLAIN FOR FOREACH FROM HEADERS IN INDEX INDEXES IS LIMIT LOAD MATCH MERGE NODE NOT NULL ON OPTIONAL OR ORDER PROFILE REMOVE
	REQUIRE RETURN SET SHOW SKIP STARTS SUGGEST TEXT THEN TRANSACTIONS TRIGGER TYPE TYPES UNION UNIQUE UNWIND UPSERT VECTOR WHEN WHERE WITH XOR YIELD`)

var (
	lastName    = regexp.MustCompile(`[\pL\pN_]*$`)
	lastDotted  = regexp.MustCompile(`[\pL\pN_.]*$`)
	afterCall   = regexp.MustCompile(`(?i)\bCALL\s+$`)
	keyExpected = regexp.MustCompile(`[{,]\s*$`)
)

// Complete returns the words that could end a line, and the part of the line that comes before them.
func Complete(line string, vocabulary func() Vocabulary) (head string, words []string) {
	head, words = candidates(line, vocabulary)
	return head, keepingTyped(line[len(head):], words)
}

func candidates(line string, vocabulary func() Vocabulary) (head string, words []string) {
	word := lastName.FindString(line)
	if strings.Count(line, "`")%2 == 1 {
		word = line[strings.LastIndexByte(line, '`'):]
	}
	head = line[:len(line)-len(word)]
	bracket, quoted := innermost(head)
	if quoted { // a tab that was pasted, most likely
		return line, []string{`\t`}
	}
	if word == "" && !strings.ContainsAny(head[max(len(head)-1, 0):], ":.$|&{") {
		return line, []string{"  "}
	}
	v, dotted := vocabulary(), lastDotted.FindString(line)
	switch undotted := line[:len(line)-len(dotted)]; {
	case strings.TrimSpace(head) == ":":
		return head, matching(word, false, v.Commands)
	case afterCall.MatchString(undotted):
		return undotted, matching(dotted, false, v.Procedures)
	case strings.HasSuffix(head, "$"):
		return head, matching(word, true, v.Parameters)
	case strings.HasSuffix(head, "."):
		if functions := matching(dotted, false, v.Functions); functions != nil {
			return undotted, functions
		}
		return head, matching(word, true, v.Keys)
	case bracket == '{' && keyExpected.MatchString(head):
		return head, append(matching(word, true, v.Keys), matching(word, false, keywords)...)
	case head == "" || !strings.ContainsAny(head[len(head)-1:], ":|&!"):
		return head, matching(word, false, keywords, v.Functions)
	case bracket == '[':
		return head, matching(word, true, v.Types)
	default:
		return head, matching(word, true, v.Labels)
	}
}

// innermost returns the last bracket that is open at the end of text, or 0, and whether a string is.
func innermost(text string) (bracket byte, quoted bool) {
	open, quote := []byte{0}, byte(0)
	for i := 0; i < len(text); i++ {
		switch c := text[i]; {
		case c == '\\' && quote != 0:
			i++
		case c == quote:
			quote = 0
		case quote != 0:
		case c == '\'' || c == '"' || c == '`':
			quote = c
		case c == '(' || c == '[' || c == '{':
			open = append(open, c)
		case (c == ')' || c == ']' || c == '}') && len(open) > 1:
			open = open[:len(open)-1]
		}
	}
	return open[len(open)-1], quote != 0
}

// matching leaves out a name that could steer the terminal, since the editor prints what it is given.
func matching(word string, areNames bool, lists ...[]string) (words []string) {
	for _, candidate := range slices.Concat(lists...) {
		if strings.HasPrefix(strings.ToLower(candidate), strings.ToLower(strings.TrimPrefix(word, "`"))) && !strings.ContainsFunc(candidate, plainjson.Steers) {
			if areNames {
				candidate = syntax.Quote(candidate)
			}
			words = append(words, candidate)
		}
	}
	slices.Sort(words)
	return slices.Compact(words)
}

// keepingTyped narrows words to those that start alike for at least the length of what was typed. The editor puts
// in what they have in common, which would otherwise take some of that away.
func keepingTyped(typed string, words []string) []string {
	if len(words) == 0 {
		return nil
	}
	start := words[0][:min(len(typed), len(words[0]))]
	if slices.ContainsFunc(words, func(w string) bool { return strings.HasPrefix(w, typed) }) {
		start = typed
	}
	return slices.DeleteFunc(words, func(w string) bool { return !strings.HasPrefix(w, start) })
}
