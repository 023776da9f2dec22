package render

import (
	"strconv"
	"strings"

	settv1 "github.com/settdb/sett/proto/sett/v1"
)

// printPlan prints each operator above those that it takes rows from, with its figures beside it.
func printPlan(o output, plan *settv1.Plan) {
	heading := []cell{{text: "operator"}, {text: "estimated rows"}}
	if plan.Rows != nil {
		heading = append(heading, cell{text: "rows"}, cell{text: "db hits"}, cell{text: "ms"})
	}
	rows := planRows(nil, plan, "", "", plan.Rows != nil)
	widths := printHeading(o, heading, rows)
	for _, row := range rows {
		printLine(o, row, widths)
	}
}

func planRows(rows [][]cell, p *settv1.Plan, branch, indent string, profiled bool) [][]cell {
	row := []cell{{text: branch + Printable(strings.TrimSpace(p.GetOperator()+" "+p.GetDetails()))}, {estimate(p.GetEstimatedRows()), true}}
	if profiled {
		row = append(row,
			cell{strconv.FormatInt(p.GetRows(), 10), true},
			cell{strconv.FormatInt(p.GetDbHits(), 10), true},
			cell{strconv.FormatFloat(p.GetTimeMs(), 'f', 3, 64), true})
	}
	rows = append(rows, row)
	for i, child := range p.GetChildren() {
		if i < len(p.GetChildren())-1 {
			rows = planRows(rows, child, indent+"├ ", indent+"│ ", profiled)
		} else {
			rows = planRows(rows, child, indent+"└ ", indent+"  ", profiled)
		}
	}
	return rows
}

func estimate(rows float64) string {
	if rows >= 1e12 {
		return strconv.FormatFloat(rows, 'e', 1, 64)
	}
	return strconv.FormatFloat(rows, 'f', 0, 64)
}
