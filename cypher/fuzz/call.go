package fuzz

import (
	"regexp"
	"strings"
)

var argumentSlot = regexp.MustCompile(`\b[IKNSLVTDU]\b`)

// edgeCases are the arguments of [Generator.Call], by the letter that stands for them.
var edgeCases = map[string][]string{
	"I": {"1", "0", "-1", "2", "7", "-7", "null", "9223372036854775807", "-9223372036854775808"},
	"K": {"1", "0", "-1", "2", "3", "10", "null"},
	"N": {"1", "0", "-1", "0.5", "-0.5", "2.5", "-2.5", "1.005", "0.0", "-0.0", "1e10", "1e-7", "123456789.125", "null", "0.0 / 0.0", "1.0 / 0.0"},
	"S": {"'a'", "''", "'abcabc'", "' a b '", "'ÀßÇ'", "'a😀b'", "'12'", "'-1.5'", "'1e3'", "'true'", "'a,b,'", "','", "null"},
	"L": {"[1, 2, 3]", "[]", "[null]", "[1, null]", "['a', 1.5, true]", "[[1], [2]]", "['1', 'x']", "null"},
	"V": {
		"1", "1.0", "2.5", "'a'", "'1'", "true", "null", "[1]", "[1, null]", "[]", "{a: 1}", "{a: null}", "0.0 / 0.0",
		"date('2020-02-29')", "duration('P1D')", "point({x: 1, y: 2})", "localtime('10:15')",
	},
	"T": {
		"date('2020-02-29')", "date('2021-01-03')", "localdatetime('2019-12-31T23:59:59.999999999')", "datetime('2021-03-28T01:30[Europe/Paris]')",
		"datetime('2021-10-31T02:30+01:00[Europe/Paris]')", "datetime('1969-07-20T20:17:40.5-04:00')", "time('23:30+05:30')", "localtime('00:00:01')",
	},
	"D": {"duration('P1D')", "duration('P1M')", "duration('PT25H')", "duration('-P1Y1DT0.25S')", "duration({days: 1.5})", "duration('PT0S')", "null"},
	"U": {"'day'", "'year'", "'week'", "'quarter'", "'decade'", "'weekYear'", "'hour'", "'second'", "'millisecond'"},
}

var calls = strings.Split(strings.ReplaceAll(`I + I; I - I; I * I; I / I; I % I; -I; abs(I); N + N; N * N; N / N; N % N; N ^ K; sign(N)
abs(N); ceil(N); floor(N); round(N); round(N, K); round(N, 1, 'HALF_EVEN'); round(N, 0, 'UP'); sqrt(N); log(N); log10(N); exp(N)
asin(N); acos(N); atan2(N, N); cot(N); isNaN(N); toInteger(N); toString(N); toFloat(I); S + N; S + I
left(S, K); right(S, K); substring(S, K); substring(S, K, K); split(S, S); replace(S, S, S); reverse(S); size(S); trim(S); rtrim(S)
btrim(S, S); toUpper(S); toLower(S); toInteger(S); toFloat(S); toBoolean(S); S < S; S CONTAINS S; isEmpty(S); normalize(S)
range(K, K); range(K, K, K); L[K]; L[K..K]; head(L); last(L); tail(L); reverse(L); size(L); L + L; L + V; V IN L; L = L; L < L
toIntegerList(L); toFloatList(L); toStringList(L); toBooleanList(L); V = V; V <> V; V < V; V >= V; coalesce(V, V); nullIf(V, V)
toStringOrNull(V); toIntegerOrNull(V); toFloatOrNull(V); toBooleanOrNull(V); toString(V); toInteger(V); toBoolean(V); valueType(V)
size(V); V AND V; V STARTS WITH V; V.a; keys(V); V IS :: INTEGER; V IS :: LIST<INTEGER NOT NULL>; CASE V WHEN V THEN 1 ELSE 2 END
T + D; T - D; T < T; T = T; D + D; D - D; D * K; D / K; D = D; D < D; D.seconds; D.nanosecondsOfSecond; toString(T); toString(D)
duration.between(T, T); duration.inMonths(T, T); duration.inDays(T, T); duration.inSeconds(T, T); date(T); localtime(T); time(T)
localdatetime(T); datetime(T); date.truncate(U, T); datetime.truncate(U, T); localtime.truncate(U, T); T.week; T.hour; T.offset; T.epochMillis`,
	"\n", "; "), "; ")

// Call returns a query that applies one function or operator to awkward arguments. It may fail, but then it
// must fail everywhere. The arguments pass through a map, so they are checked as it runs.
func (g *Generator) Call() Query {
	return g.build(func(b *builder) {
		var args []string
		call := argumentSlot.ReplaceAllStringFunc(pick(b, calls), func(letter string) string {
			name := string(rune('a' + len(args)))
			args = append(args, "{v: "+pick(b, edgeCases[letter])+"}.v AS "+name)
			return name
		})
		b.add("WITH", strings.Join(args, ", "), "RETURN", call, "AS result")
		if name, _, _ := strings.Cut(call, "("); strings.Contains(" log log10 exp asin acos atan2 cot a ^ b ", " "+name+" ") {
			b.query.columns = []kind{roughKind}
		}
	})
}
