package check

import (
	"strings"

	"github.com/settdb/sett/cypher/builtin"
	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/cypher/syntax"
	"github.com/settdb/sett/cypher/types"
)

// The intrinsics are functions that need more than their arguments' values. They have no Call: the
// checker rewrites them, or the executor knows them.
var (
	Exists = &builtin.Function{
		Name: "exists", Category: "Predicate", Description: "Whether a pattern has a match, or a property a value.",
		Params: []builtin.Param{{Name: "input", Type: types.Any}}, Result: types.Bool,
	}
	File = &builtin.Function{
		Name: "file", Category: "Scalar", Description: "The URL that LOAD CSV is reading.", Result: types.String,
	}
	LineNumber = &builtin.Function{
		Name: "linenumber", Category: "Scalar", Description: "The line of its file that LOAD CSV is at.", Result: types.Int,
	}
	TextMatch = &builtin.Function{
		Name: "text_match", Category: "Search", Description: "Whether an indexed property matches a text query.",
		Params: textParams, Result: types.Bool, Reads: builtin.ReadsLabels | builtin.ReadsProperties,
	}
	TextScore = &builtin.Function{
		Name: "text_score", Category: "Search", Description: "The BM25 score of an indexed property for a text query.",
		Params: textParams, Result: types.Float, Reads: builtin.ReadsLabels | builtin.ReadsProperties,
	}
	RankFusion = &builtin.Function{
		Name: "rrf_score", Category: "Search", Description: "The reciprocal rank fusion of vector and text properties, over all incoming rows.",
		Params: []builtin.Param{{Name: "properties", Type: types.List}, {Name: "queries", Type: types.Map}}, Result: types.Float,
		Reads: builtin.ReadsLabels | builtin.ReadsProperties,
	}

	// Intrinsics lists them all.
	Intrinsics = []*builtin.Function{Exists, File, LineNumber, TextMatch, TextScore, RankFusion, EncryptedMatch}

	textParams = []builtin.Param{{Name: "property", Type: types.Any}, {Name: "query", Type: types.String}}
)

func (c *checker) function(e *syntax.Call) *builtin.Function {
	for _, f := range Intrinsics {
		if strings.EqualFold(f.Name, e.Name) {
			return f
		}
	}
	f := c.env.Functions.Lookup(e.Name)
	if edit := syntax.DocumentEditNamed(e.Name); f == nil && edit != "" {
		fail(e, status.UnknownFunction, "%s changes a property, so it stands alone as an item of SET: SET %[1]s(n.path, value)", edit)
	}
	if f == nil {
		var names []string
		for _, known := range append(c.env.Functions.All(), Intrinsics...) {
			names = append(names, known.Name)
		}
		fail(e, status.UnknownFunction, "there is no function named `%s`.%s SHOW FUNCTIONS lists them all", e.Name, status.DidYouMean(e.Name, names))
	}
	return f
}

func (c *checker) call(slot *syntax.Expr, e *syntax.Call) types.Type {
	f := c.function(e)
	c.query.Functions[e] = f
	if n := len(e.Args); !e.Star && (n < len(f.Params)-f.Optional || n > len(f.Params) && !f.Variadic) {
		fail(e, status.InvalidNumberOfArguments, "this call has %d arguments, but the function is %s", n, f.Signature())
	}
	if e.Distinct && f.Aggregate == nil {
		fail(e, status.InvalidAggregation, "DISTINCT is for aggregating functions, and %s is not one", f.Name)
	}
	if f.Replacement != "" {
		c.query.Deprecated(e.At, f.Name+"()", f.Replacement)
	}
	switch f {
	case Exists:
		return c.exists(slot, e)
	case File, LineNumber:
		*slot = c.csvVariable(e, f)
		return f.Result
	case EncryptedMatch:
		return c.encryptedMatch(slot, e)
	case RankFusion:
		return c.rankFusion(slot, e)
	case TextMatch, TextScore:
		if property, ok := e.Args[0].(*syntax.Property); !ok || !c.isEntity(property.Subject) {
			fail(e.Args[0], status.InvalidArgumentType, "%s needs a property of a node or relationship, as in %[1]s(n.body, 'words')", f.Name)
		}
	}
	if f.Aggregate != nil {
		defer c.aggregate(e, f)()
	}
	args := make([]types.Type, len(e.Args))
	for i := range e.Args {
		args[i] = c.expect(&e.Args[i], f.Params[min(i, len(f.Params)-1)].Type, f.Name+"()")
	}
	if f.Infer != nil && !e.Star {
		return f.Infer(args)
	}
	return f.Result
}

func (c *checker) isEntity(e syntax.Expr) bool {
	v, ok := e.(*syntax.Variable)
	return ok && c.resolve(v).May(types.Entity)
}

// aggregate enters the arguments of an aggregating call, and returns the function that leaves them.
func (c *checker) aggregate(e *syntax.Call, f *builtin.Function) func() {
	switch c.aggregation {
	case "":
	case status.NestedAggregation:
		fail(e, c.aggregation, "one aggregation cannot be inside another. Compute the inner one in a WITH first")
	default:
		fail(e, c.aggregation, "%s() aggregates, which it cannot do here. Compute it as a column of WITH or RETURN", f.Name)
	}
	isRandom := func(e syntax.Expr) bool {
		call, ok := e.(*syntax.Call)
		return ok && strings.EqualFold(call.Name, "rand")
	}
	if syntax.Has(e, isRandom) {
		fail(e, status.NonConstantExpression, "rand() cannot be inside an aggregation. Compute it in a WITH first")
	}
	c.aggregation = status.NestedAggregation
	return func() { c.aggregation = "" }
}

func (c *checker) exists(slot *syntax.Expr, e *syntax.Call) types.Type {
	switch arg := e.Args[0].(type) {
	case *syntax.Property, *syntax.Subscript:
		c.query.Deprecated(e.At, "exists() of a property", "IS NOT NULL")
		*slot = &syntax.Unary{Source: e.Source, Op: syntax.IsNotNull, Operand: arg}
	case *syntax.Subquery:
		*slot = arg
		if arg.Form == syntax.PatternPredicate {
			break
		}
		fail(arg, status.InvalidArgumentType, "exists() needs a pattern or a property")
	default:
		fail(arg, status.InvalidArgumentType, "exists() needs a pattern or a property")
	}
	return c.predicate(slot)
}

// csvVariable returns what holds file() or linenumber(). Outside LOAD CSV both are null.
func (c *checker) csvVariable(e *syntax.Call, f *builtin.Function) syntax.Expr {
	if c.csv == nil {
		return &syntax.Literal{Source: e.Source}
	}
	v := &syntax.Variable{Source: e.Source, Name: f.Name + "()", ID: c.csv.Line}
	if f == File {
		v.ID = c.csv.File
	}
	c.use(v.ID)
	return v
}
