package render

import (
	"fmt"

	"github.com/settdb/sett/cypher/value"
	settv1 "github.com/settdb/sett/proto/sett/v1"
	"github.com/settdb/sett/service/plainjson"
)

// jsonPrinter prints each result on a line, as POST /v1/query would reply. A result that fails part-way is
// left unclosed, so no parser can take it for a whole one.
type jsonPrinter struct {
	output
	separator string
}

func (p *jsonPrinter) begin(columns []string) {
	fmt.Fprintf(p.out, `{"columns":%s,"rows":[`, plainjson.AppendStrings(nil, columns))
	p.separator = ""
}

func (p *jsonPrinter) row(m *settv1.Row, _ []value.Value) {
	_, _ = p.out.Write(plainjson.Style{}.Append(append(p.out.AvailableBuffer(), p.separator...), m))
	p.separator = ","
}

func (p *jsonPrinter) end(summary *settv1.Summary) {
	// The summary's fields go on in the same object.
	fmt.Fprintf(p.out, "],%s\n", plainjson.Style{}.Append(nil, summary)[len("{"):])
}
