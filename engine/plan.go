package engine

import (
	"fmt"
	"strings"
	"time"
	"unicode"

	"github.com/settdb/sett/cypher/exec"
	"github.com/settdb/sett/cypher/plan"
)

// describe returns the plan beneath n as callers see it. An operator's input is its first child,
// unless that is only the row that a plan starts from.
func describe(p *plan.Plan, n *plan.Node, profile map[*plan.Node]*exec.Profile) *Plan {
	described := &Plan{EstimatedRows: n.Rows, EstimatedCost: n.Cost}
	described.Operator, described.Details = p.Describe(n.Op)
	if profile != nil {
		described.Profile = &Profile{}
		if measured := profile[n]; measured != nil {
			*described.Profile = Profile(*measured)
		}
	}
	if n == p.Root {
		if consistency, matters := p.Consistency(); matters {
			described.Details = strings.TrimSpace(described.Details + " [" + consistency.String() + "]")
		}
	}
	if n.Input != nil && n.Input.Input != nil {
		described.Children = []*Plan{describe(p, n.Input, profile)}
	}
	for _, inner := range p.Inner(n.Op) {
		described.Children = append(described.Children, describe(p, inner, profile))
	}
	return described
}

// String returns the plan as an indented tree, with one operator on each line.
func (p *Plan) String() string {
	var b strings.Builder
	p.write(&b, 0)
	return b.String()
}

func (p *Plan) write(b *strings.Builder, depth int) {
	const deepest = 40 // a long chain would otherwise be mostly blanks
	details := strings.Map(func(r rune) rune {
		if unicode.IsControl(r) {
			return ' '
		}
		return r
	}, p.Details)
	b.WriteString(strings.Repeat("  ", min(depth, deepest)) + strings.TrimSpace(p.Operator+" "+details))
	if m := p.Profile; m != nil {
		fmt.Fprintf(b, "  [rows %d, db hits %d, %s]", m.Rows, m.DBHits, m.Time.Round(time.Microsecond))
	}
	b.WriteByte('\n')
	for _, child := range p.Children {
		child.write(b, depth+1)
	}
}
