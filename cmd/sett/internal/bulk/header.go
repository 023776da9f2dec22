package bulk

import (
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"

	"github.com/settdb/sett/cypher/csv"
	"github.com/settdb/sett/cypher/status"
)

// role is what a column is for.
type role uint8

const (
	asProperty role = iota
	asID
	asNames // labels, or the type
	asStart
	asEnd
	asProperties // a JSON object of any number
	asVersionOf  // the id of the node that the row is a past version of
	ignored
)

// column is one cell of a header.
type column struct {
	text string
	role role
	// key is the property that it is stored in, or empty.
	key string
	// typ is nil unless the header gives one.
	typ *cellType
	// group is the set of ids that it adds to or looks in.
	group string
	// plain is set if its role comes only from its name, as that of "id" does.
	plain    bool
	notation *csv.Notation
}

// header is how the rows of a table are read.
type header struct {
	columns []column
	// signature differs between headers that read a row differently.
	signature string
	// labels are those that the header gives to all its nodes.
	labels []string
	// These are indexes of columns, or -1.
	id, start, end, versionOf int
	names                     []int

	ids          *idMap
	starts, ends []*idMap
	plans        map[string]*plan
	latest       *plan
}

var (
	// A name, and then perhaps a colon, a role or type, a group in brackets and options in braces.
	headerCell = regexp.MustCompile(`(?s)^(.*?)\s*:\s*([A-Za-z_0-9]+(?:\[\])?)\s*(?:\((.*?)\))?(\[\])?\s*(?:\{(.*)\})?$`)
	option     = regexp.MustCompile(`([\w-]+)\s*:\s*['"]?([^,'"]*)`)

	markedRoles = map[string]role{
		"id": asID, "label": asNames, "type": asNames, "start_id": asStart, "end_id": asEnd, "properties": asProperties, "ignore": ignored,
		"version_of": asVersionOf,
	}
	gremlinRoles = map[string]role{"~id": asID, "~label": asNames, "~from": asStart, "~to": asEnd}
	plainEnds    = [][2]string{
		{"from", "to"}, {"source", "target"}, {"start", "end"}, {"src", "dst"},
		{"from_id", "to_id"}, {"source_id", "target_id"}, {"start_id", "end_id"}, {"src_id", "dst_id"},
	}
)

// cellFault is what is wrong with one cell of a row, or of the header. column counts from 0.
type cellFault struct {
	column int
	err    error
}

func faultf(column int, format string, args ...any) *cellFault {
	return &cellFault{column, fmt.Errorf(format, args...)}
}

// parseHeader reads the cells of a header. It tells notice of each choice that the user may not expect.
func parseHeader(cells []string, in Input, o *Options, notice func(string, ...any)) (*header, *cellFault) {
	h := &header{id: -1, start: -1, end: -1, versionOf: -1, signature: fmt.Sprintf("%t%q%q%q%q", in.Edges, in.From, in.Names, in.To, cells), plans: map[string]*plan{}}
	gremlin := slices.ContainsFunc(cells, func(cell string) bool { return gremlinRoles[strings.ToLower(cell)] != asProperty })
	unknown := map[int]string{} // what follows a colon and is no type
	for i, text := range cells {
		c, word, err := h.parseColumn(text, gremlin, o)
		if err != nil {
			return nil, &cellFault{i, err}
		}
		h.columns = append(h.columns, c)
		if word != "" {
			unknown[i] = word
		}
	}
	marked := slices.ContainsFunc(h.columns, func(c column) bool { return c.role != asProperty || c.typ != nil })
	for _, i := range slices.Sorted(maps.Keys(unknown)) {
		advice := status.DidYouMean(unknown[i], slices.Collect(maps.Keys(headerTypes)))
		if marked || advice != "" {
			return nil, faultf(i, "there is no type `%s`.%s If the colon is part of the name, write %s:string", unknown[i], advice, cells[i])
		}
	}
	h.assignPlainRoles(in, marked, notice)
	return h, h.index(in)
}

// parseColumn also returns what follows the colon, if that is neither a role nor a type.
func (h *header) parseColumn(text string, gremlin bool, o *Options) (c column, unknown string, err error) {
	c = column{text: text, key: text}
	var options string
	if role := gremlinRoles[strings.ToLower(text)]; role != asProperty {
		c.role, c.key = role, ""
	} else if m := headerCell.FindStringSubmatch(text); m != nil {
		word := strings.ToLower(m[2]) + m[4]
		// In lower case after a name, these are too likely to be part of it, as in rdf:type.
		if role, isRole := markedRoles[word]; isRole && (m[1] == "" || m[2] == strings.ToUpper(m[2]) || role != asNames && role != asProperties) {
			c.role = role
			c.key = m[1]
			c.group = m[3]
			options = m[5]
		} else if c.typ = headerType(word, gremlin); c.typ != nil {
			c.key = m[1]
			if m[5] != "" && c.typ.name != vectorCell {
				return c, "", fmt.Errorf("the options {%s} are not supported. Give each value in full, with its zone or crs", m[5])
			}
		} else {
			unknown = m[2]
		}
	}
	if c.role != asID {
		if c.role != asProperty {
			c.key = ""
		}
		return c, unknown, nil
	}
	idType := o.IDType
	for _, m := range option.FindAllStringSubmatch(options, -1) {
		switch strings.ToLower(m[1]) {
		case "label":
			h.labels = append(h.labels, strings.TrimSpace(m[2]))
		case "id-type":
			idType = strings.TrimSpace(m[2])
		default:
			return c, "", fmt.Errorf("an id has no option `%s`, only label and id-type", m[1])
		}
	}
	if c.typ = headerType(strings.ToLower(idType), false); c.typ == nil && idType != "" {
		return c, "", fmt.Errorf("there is no id-type `%s`. Use string or long", idType)
	}
	if c.key == "" {
		c.key = o.IDProperty
	}
	return c, "", nil
}

func (h *header) has(r role) bool {
	return slices.ContainsFunc(h.columns, func(c column) bool { return c.role == r })
}

// named returns the first property column that has one of the names, in any case, or nil.
func (h *header) named(names ...string) *column {
	for _, name := range names {
		for i := range h.columns {
			if c := &h.columns[i]; c.role == asProperty && strings.EqualFold(c.key, name) {
				return c
			}
		}
	}
	return nil
}

// assignPlainRoles gives the roles that no column is marked for to those that are named for them.
func (h *header) assignPlainRoles(in Input, marked bool, notice func(string, ...any)) {
	if len(h.columns) > 1 && h.columns[0].text == "" {
		h.columns[0].role = ignored
		notice("the first column has no name, and is left out")
	}
	if !in.Edges {
		labelled := h.has(asNames) || h.has(asID) && marked || len(in.Names) > 0
		if c := h.named("labels", "label"); c != nil && !labelled {
			c.role = asNames
			c.key = ""
			c.plain = true
			notice("the column `%s` gives the labels. To store it as a property, name a label: --nodes Label=FILE", c.text)
		}
		if c := h.named("id"); c != nil && !h.has(asID) {
			c.role, c.plain = asID, true
			if len(in.Names) > 0 {
				c.group = in.Names[0]
			}
		}
		return
	}
	for _, pair := range plainEnds {
		if start, end := h.named(pair[0]), h.named(pair[1]); (start != nil || h.has(asStart)) && (end != nil || h.has(asEnd)) {
			for role, c := range map[role]*column{asStart: start, asEnd: end} {
				if !h.has(role) {
					c.role = role
					c.key = ""
					c.plain = true
				}
			}
		}
	}
	if c := h.named("type", "label"); c != nil && !h.has(asNames) && len(in.Names) == 0 {
		c.role = asNames
		c.key = ""
		c.plain = true
	}
}

// index finds the column of each role, and checks that the table has those it needs.
func (h *header) index(in Input) *cellFault {
	keys := map[string]bool{}
	for i, c := range h.columns {
		single := map[role]*int{asID: &h.id, asStart: &h.start, asEnd: &h.end, asVersionOf: &h.versionOf}[c.role]
		switch {
		case c.role == asProperty && c.key == "":
			return faultf(i, "the column has no name. Give it one, or head it :IGNORE")
		case c.key != "" && keys[c.key]:
			return faultf(i, "two columns are named `%s`. Give each its own name", c.key)
		case single != nil && *single >= 0, c.role == asNames && in.Edges && len(h.names) > 0:
			return faultf(i, "an earlier column has the same purpose. Keep one of the two")
		case !in.Edges && (c.role == asStart || c.role == asEnd):
			return faultf(i, "this column belongs to relationships. Name the file after --edges")
		case single != nil:
			*single = i
		case c.role == asNames:
			h.names = append(h.names, i)
		}
		keys[c.key] = true
	}
	switch {
	case h.versionOf >= 0 && (in.Edges || h.id < 0):
		return faultf(h.versionOf, "this column belongs to nodes that have an :ID")
	case in.Edges && (h.start < 0 || h.end < 0):
		return faultf(0, "relationships need a column for each end. Head them from and to, source and target, :START_ID and :END_ID, or ~from and ~to")
	case in.Edges && len(h.names) == 0 && len(in.Names) == 0:
		return faultf(0, "the relationships have no type. Name one with --edges TYPE=FILE, or add a column type")
	}
	return nil
}
