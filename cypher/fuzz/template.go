package fuzz

// A template is an expression with placeholders. Most name a kind. Of the others, #new introduces a
// variable, which #asint, #asnode or #asrel then puts in scope; #link is a pattern from a node in scope and
// #walk one that names its elements; #stored is a property of mixed type; the rest are in alternatives.
//
// No template can fail, whatever its operands hold, so no plan can raise an error that another avoids.
var templates = map[kind][]string{
	intKind: {
		"(#int + #int)", "(#int - #int * #int)", "(#int / #divisor)", "(#int % #divisor)", "(- #int)", "abs(#int)", "sign(#int)",
		"size(#string)", "size(#ints)", "size(#bag)", "size(#words)", "size(#rels)", "size(#nodes)", "length(#path)",
		"coalesce(#int, #int)", "nullIf(#int, #int)", "head(#ints)", "last(#ints)", "(#ints)[#int]", "toInteger(#float)",
		"toIntegerOrNull(#string)", "(#date).#datefield", "(#duration).#durationfield", "({a: #int, b: #string}).a", "#entity['i']",
		"CASE WHEN #bool THEN #int ELSE #int END", "CASE #int WHEN #int THEN #int WHEN 2 THEN #int END",
		"CASE #mixed WHEN #anyconst THEN 1 ELSE #int END", "reduce(total = 0, #new IN #ints#asint | total + #int)",
		"COUNT { #subquery }", "COUNT { #subquery }", "size([#walk | 1])", "startNode(#rel).id", "endNode(#rel).i", "last(#nodes).id",
	},
	floatKind: {
		"(#float + #float)", "(#float * #int)", "(#float - #int)", "(#float / 4)", "(#float % 2)", "toFloat(#int)", "abs(#float)",
		"ceil(#float)", "floor(#float)", "round(#float)", "round(#float, 1)", "coalesce(#float, #float)", "(#int ^ 2)",
		"CASE WHEN #bool THEN #float END",
	},
	roughKind: {
		"sqrt(abs(#float))", "exp(#float / 8)", "log(abs(#float) + 1)", "log10(abs(#int) + 1)", "sin(#float)", "cos(#int)", "atan(#float)",
		"degrees(#float)", "radians(#int)", "haversin(#float)", "(#float / 3)",
		"point.distance(point({x: #int, y: #float}), point({x: 1, y: 2}))",
	},
	stringKind: {
		"(#string + #string)", "toUpper(#string)", "toLower(#string)", "trim(#string)", "ltrim(#string)", "reverse(#string)",
		"left(#string, #digit)", "right(#string, #digit)", "substring(#string, #digit)", "substring(#string, #digit, #digit)",
		"replace(#string, 'a', #string)", "head(split(#string, 'b'))", "toString(#int)", "toString(#float)", "toString(#bool)",
		"toString(#date)", "toString(#duration)", "toString(#instant)", "type(#rel)", "coalesce(#string, #string)",
		"CASE WHEN #bool THEN #string ELSE #string END", "(#string || #string)",
	},
	boolKind: {
		"(#int #compares #int)", "(#int #compares #int)", "(#float #compares #int)", "(#string #compares #string)",
		"(#mixed #compares #mixed)", "(#mixed #compares #anyconst)", "(#date #compares #date)", "(#ints #compares #ints)",
		"(#instant #compares #instant)", "(#int <= #int < #int)", "(#bool AND #bool)", "(#bool OR #bool)", "(#bool OR #bool AND #bool)",
		"(#bool XOR #bool)", "(NOT #bool)", "(#mixed IS NULL)", "(#int IS NOT NULL)", "(#node IS NULL)", "(#int IN #ints)", "(#int IN #bag)",
		"(#mixed IN [#mixed, #anyconst, #int])", "(#string IN #words)", "(#string STARTS WITH #string)", "(#string ENDS WITH #string)",
		"(#string CONTAINS #string)", "(#string =~ #regexp)", "(#node#labels)", "(#rel:R|T)", "(#node = #node)", "(#node <> #node)",
		"(#rel <> #rel)", "(#node IN #nodes)", "(#rel IN #rels)", "(#stored IS :: #type)", "isEmpty(#ints)", "coalesce(#bool, true)",
		"#quantifier(#new IN #ints#asint WHERE #bool)", "#quantifier(#new IN #nodes#asnode WHERE #bool)",
		"#quantifier(#new IN #rels#asrel WHERE #bool)", "EXISTS { #subquery }", "(id(#node) = id(#node))",
		"(elementId(#node) <> elementId(#node))", "({a: #mixed} = {a: #mixed})",
	},
	mixedKind: {"coalesce(#mixed, #mixed)", "CASE WHEN #bool THEN #mixed ELSE #mixed END", "head([#mixed, #int])", "({k: #mixed}).k"},
	dateKind: {
		"(#date + #duration)", "(#date - #duration)", "date.truncate(#dateunit, coalesce(#date, date('2000-01-01')))",
		"date(#instant)", "coalesce(#date, #date)",
	},
	instantKind:  {"(#instant + #duration)", "(#instant - #duration)"},
	durationKind: {"(#duration + #duration)", "(#duration * #digit)", "duration.between(#date, #date)", "duration.inDays(#instant, #instant)"},
	intsKind: {
		"[#int, #int]", "[#int, null, #int]", "range(#digit, #digit + 1)", "range(4, #digit, -2)", "(#ints + #ints)", "reverse(#ints)",
		"tail(#ints)", "(#ints)[#int..]", "(#ints)[..#int]", "(#ints)[#digit..-1]", "[#new IN #ints#asint WHERE #bool | #int]",
		"[#new IN #ints#asint WHERE #bool]", "[#new IN #nodes#asnode | #int]", "[#new IN #rels#asrel | #int]", "coalesce(#ints, [])",
		"COLLECT { #sorted }",
	},
	bagKind: {"[#walk | #int]", "[#walk WHERE #bool | #int]", "[#new IN #bag#asint | #int]", "#ints"},
	nodeKind: {
		"startNode(#rel)", "endNode(#rel)", "head(#nodes)", "coalesce(#node, #node)", "CASE WHEN #bool THEN #node END",
	},
	nodesKind: {"reverse(#nodes)", "tail(#nodes)"},
	relsKind:  {"reverse(#rels)", "(#rels)[..2]"},
}

// leaves are for the kinds that no property has. The first of each needs nothing in scope.
var leaves = map[kind][]string{
	roughKind: {"pi()", "e()"},
	wordsKind: {"['a', 'A']", "labels(#node)", "keys(#entity)"},
	mapKind: {
		"{a: #int, b: #mixed}", "properties(#entity)", "#entity {.i, .m, k: #string}", "#entity {.*}", "#entity {.*, i: #int, z: #ints}",
	},
	instantKind: {
		"datetime('2020-02-29T23:30:00Z')", "datetime('2021-03-28T01:30:00[Europe/Paris]')", "datetime('1999-12-31T12:00:00.5-05:00')",
		"datetime({year: 2020, month: 1, day: 31, hour: #digit})",
	},
	durationKind: {"duration('P1D')", "duration('P1M')", "duration('PT36H')", "duration('-P1Y2DT0.5S')", "duration({weeks: #digit, minutes: 90})"},
}

// existences are the predicates that become semi-joins.
var existences = []string{
	"#link", "NOT #link", "(#link OR #bool)", "(NOT #link OR #link)", "EXISTS { #subquery }", "NOT EXISTS { #subquery }",
	"COUNT { #subquery } #compares #digit",
}

var alternatives = map[string][]string{
	"#compares":      {"<=", "<>", "=", "<", ">", ">=", "<>"},
	"#divisor":       {"2", "3", "-2"},
	"#quantifier":    {"any", "all", "none", "single"},
	"#regexp":        {"'a.*'", "'(?i)A.?'", "'[^a]*'", `'\\w+'`},
	"#type":          {"INTEGER", "FLOAT", "STRING NOT NULL", "LIST<INTEGER>", "BOOLEAN | DATE", "ANY"},
	"#datefield":     {"day", "month", "week", "quarter", "dayOfWeek"},
	"#dateunit":      {"'month'", "'week'", "'year'", "'quarter'"},
	"#durationfield": {"days", "months", "hours"},
}
