package syntax

// Upsert is UPSERT MATCH ... ON MATCH ... ON CREATE ....
type Upsert struct {
	Source
	Match *Match
	// OnMatch holds SET and REMOVE clauses, and OnCreate CREATE and SET clauses.
	OnMatch, OnCreate []Clause

	// Shared pairs the variables that both Match and OnCreate declare. It is set by the checker.
	Shared []SharedVariable
}

// SharedVariable is one name in the two branches of an [Upsert]. What follows the clause reads Matched.
type SharedVariable struct{ Matched, Created Var }

// MergeNodes is MERGE NODES (Nodes) INTO Into.
type MergeNodes struct {
	Source
	Nodes      []*Variable // two
	Into       *Variable
	OnConflict ConflictRule
	Resolve    []*Assignment // of ResolveBySet
	Transfer   *Transfer     // may be nil
	Duplicates DuplicateRule
}

// Absorbed returns the node that does not survive.
func (c *MergeNodes) Absorbed() *Variable {
	if c.Nodes[0].Name == c.Into.Name {
		return c.Nodes[1]
	}
	return c.Nodes[0]
}

// ConflictRule settles a property that both nodes of a [MergeNodes] have.
type ConflictRule string

// The words after ON CONFLICT.
const (
	KeepFirst    ConflictRule = "KEEP FIRST"
	KeepLast     ConflictRule = "KEEP LAST"
	Coalesce     ConflictRule = "COALESCE"
	ResolveBySet ConflictRule = "SET"
)

// DuplicateRule settles a moved relationship that is like one of the survivor's own.
type DuplicateRule string

// The words after ON DUPLICATE.
const (
	KeepBoth   DuplicateRule = "KEEP BOTH"
	KeepTarget DuplicateRule = "KEEP TARGET"
	Combine    DuplicateRule = "MERGE PROPERTIES"
)

// Transfer is TRANSFER EDGES ON From TO To WHERE Where.
type Transfer struct {
	Source
	From, To *Variable
	Where    Expr
	// Each is the variable r, which is each relationship in Where. It is set by the checker.
	Each *Variable
}

// DetachDocument is DETACH DOCUMENT Path AS Pattern.
type DetachDocument struct {
	Source
	Path     Expr
	Pattern  *Pattern
	Transfer *Transfer // may be nil
}

// Attach is ATTACH Match INTO Path.
type Attach struct {
	Source
	Match           *Match
	Path            Expr
	Transfer        *Transfer // may be nil
	Replace         bool      // ON CONFLICT REPLACE
	FailOnRemaining bool
}

// DocumentEdit is a function that stands for an item of SET, and changes a value from what it is.
type DocumentEdit string

// The edits.
const (
	Push      DocumentEdit = "doc_push"
	Pull      DocumentEdit = "doc_pull"
	AddToSet  DocumentEdit = "doc_add_to_set"
	Increment DocumentEdit = "doc_inc"
)

// DocumentEditNamed returns the edit that has a name in any case, or "".
func DocumentEditNamed(name string) DocumentEdit {
	for _, edit := range []DocumentEdit{Push, Pull, AddToSet, Increment} {
		if equalFold(name, string(edit)) {
			return edit
		}
	}
	return ""
}

func (c *Upsert) print(p *printer) {
	p.write("UPSERT ")
	c.Match.print(p)
	for i, branch := range [][]Clause{c.OnMatch, c.OnCreate} {
		for _, action := range branch {
			p.write([]string{" ON MATCH ", " ON CREATE "}[i])
			action.print(p)
		}
	}
}

func (c *MergeNodes) print(p *printer) {
	p.write("MERGE NODES (", c.Nodes, ") INTO ", c.Into)
	p.when(c.OnConflict != KeepFirst, " ON CONFLICT ", string(c.OnConflict))
	p.when(c.Resolve != nil, " ", c.Resolve)
	c.Transfer.print(p, "FROM")
	p.when(c.Duplicates != KeepBoth, " ON DUPLICATE ", string(c.Duplicates))
}

func (t *Transfer) print(p *printer, word string) {
	if t != nil {
		p.write(" TRANSFER EDGES ", word, " ", t.From, " TO ", t.To)
		p.when(t.Where != nil, " WHERE ", t.Where)
	}
}

func (c *DetachDocument) print(p *printer) {
	p.write("DETACH DOCUMENT ", c.Path, " AS ", []*Pattern{c.Pattern})
	c.Transfer.print(p, "ON")
}

func (c *Attach) print(p *printer) {
	p.write("ATTACH ", c.Match.Patterns)
	p.when(c.Match.Where != nil, " WHERE ", c.Match.Where)
	p.write(" INTO ", c.Path)
	c.Transfer.print(p, "ON")
	p.when(c.Replace, " ON CONFLICT REPLACE")
	p.when(c.FailOnRemaining, " ON REMAINING FAIL")
}

// FormatClause returns the text of a clause.
func FormatClause(c Clause) string { return printed(c.print) }

func (in Inspector) reshaping(c Clause) {
	var transfer *Transfer
	switch c := c.(type) {
	case *Upsert:
		in.Query(&Query{Parts: [][]Clause{{c.Match}, c.OnMatch, c.OnCreate}})
	case *MergeNodes:
		in.assignments(c.Resolve)
		transfer = c.Transfer
	case *DetachDocument:
		in.expr(&c.Path)
		in.patterns([]*Pattern{c.Pattern})
		transfer = c.Transfer
	case *Attach:
		in.expr(&c.Path)
		in.clause(c.Match)
		transfer = c.Transfer
	}
	if transfer != nil {
		each(in.expr, &transfer.Where)
	}
}
