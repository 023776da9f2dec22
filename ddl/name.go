package ddl

import (
	"strconv"
	"strings"
	"unicode"

	"github.com/settdb/sett/cypher/schema"
	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/cypher/syntax"
	"github.com/settdb/sett/cypher/value"
	"github.com/settdb/sett/ddl/internal/spell"
)

// maxNameBytes bounds the name of an index or constraint, and of a type.
const maxNameBytes = 16_000

// name returns the name that a command gives, or "" if it gives none.
func (c *command) name(n syntax.SchemaName) (string, error) {
	if n.Parameter == "" {
		return n.Text, checkLength(n.Text)
	}
	v, err := c.constant(&syntax.Parameter{Name: n.Parameter})
	if err != nil {
		return "", err
	}
	if v.Kind() != value.KindString || v.Text() == "" {
		return "", status.Errorf(status.TypeError, "$%s names an index, constraint or trigger, so it must be a string that is not empty, but it is %s", n.Parameter, spell.Value(v))
	}
	return v.Text(), checkLength(v.Text())
}

func checkLength(name string) error {
	if len(name) > maxNameBytes {
		return status.Errorf(status.TokenNameError, "a name in the schema has at most %d bytes, but %.40q... has %d", maxNameBytes, name, len(name))
	}
	return nil
}

func constraintNamed(s *schema.Schema, name string) *schema.Constraint {
	return find(s.Constraints, func(c *schema.Constraint) bool { return c.Name == name })
}

// owner returns the constraint that an index enforces, or nil.
func owner(s *schema.Schema, ix *schema.Index) *schema.Constraint {
	return find(s.Constraints, func(c *schema.Constraint) bool { return c.Index == ix.Name })
}

// nameTaken returns the error for a name that is in use. Indexes and constraints share their names.
func nameTaken(s *schema.Schema, name string) error {
	if c := constraintNamed(s, name); c != nil {
		return status.Errorf(status.ConstraintAlreadyExists, "the name `%s` is taken by the constraint %s. Choose another name, or drop that one", name, constraintStatement(s, c))
	}
	if ix := s.Index(name); ix != nil {
		return status.Errorf(status.IndexAlreadyExists, "the name `%s` is taken by the index %s. Choose another name, or drop that one", name, indexStatement(ix))
	}
	return nil
}

// freeName makes a name such as user_email from words, with a number if that one is taken.
func freeName(s *schema.Schema, words ...string) string {
	const longest = 200
	base := strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return unicode.ToLower(r)
		}
		return '_'
	}, strings.Join(words, "_"))
	base = strings.ToValidUTF8(base[:min(len(base), longest)], "")
	name := base
	for n := 2; s.Index(name) != nil || constraintNamed(s, name) != nil; n++ {
		name = base + "_" + strconv.Itoa(n)
	}
	return name
}
