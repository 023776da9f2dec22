package syntax_test

import (
	"strings"
	"testing"

	"github.com/settdb/sett/cypher/limit"
	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/cypher/syntax"
)

func TestSchemaCommandSpellings(t *testing.T) {
	const deprecated = " (deprecated)"
	for _, test := range [][2]string{
		{"create index user_email on User(email)", "CREATE INDEX user_email FOR (n:User) ON (n.email)"},
		{"CREATE INDEX ON :P(a, b)", "CREATE INDEX IF NOT EXISTS FOR (n:P) ON (n.a, n.b)" + deprecated},
		{"CREATE SPARSE UNIQUE INDEX IF NOT EXISTS i ON [:T](a.b)", "CREATE UNIQUE SPARSE INDEX i IF NOT EXISTS FOR ()-[r:T]-() ON (r.a.b)"},
		{"CREATE RANGE INDEX $name IF NOT EXISTS FOR ()<-[x:T]-() ON x.a", "CREATE INDEX $name IF NOT EXISTS FOR ()-[r:T]-() ON (r.a)"},
		{"CREATE INDEX `on` FOR (`a b`:`L``1`) ON (`a b`.`x y`)", "CREATE INDEX `on` FOR (n:`L``1`) ON (n.`x y`)"},
		{"CREATE INDEX i ON :U(name) WHERE active AND NOT a.b AND 1 < n <= $max AND s IN ['x'] AND d IS NULL AND t STARTS WITH 'a'",
			"CREATE INDEX i FOR (n:U) ON (n.name) WHERE n.active = true AND n.a.b = false AND n.n > 1 AND n.n <= $max AND n.s IN ['x'] AND n.d IS NULL AND n.t STARTS WITH 'a'"},
		{"CREATE TEXT INDEX t FOR (n:L) ON (n.a)", "CREATE SPARSE INDEX t FOR (n:L) ON (n.a)"},
		{`CREATE TEXT INDEX t ON :L(a) LANGUAGE "german"`, "CREATE FULLTEXT INDEX t FOR (n:L) ON EACH [n.a] OPTIONS {language: 'german'}"},
		{`CREATE TEXT INDEX t ON :L {a: {analyzer: "french"}, b: {}} DEFAULT LANGUAGE $l LANGUAGE OVERRIDE "lang" OPTIONS {provider: 'p'}`,
			"CREATE FULLTEXT INDEX t FOR (n:L) ON EACH [n.a, n.b] OPTIONS {analyzers: {a: 'french'}, language: $l, language_override: 'lang', provider: 'p'}"},
		{"CREATE VECTOR INDEX v ON :L(e) OPTIONS $o", "CREATE VECTOR INDEX v FOR (n:L) ON (n.e) OPTIONS $o"},
		{"DROP TEXT INDEX IF EXISTS t", "DROP FULLTEXT INDEX t IF EXISTS"},
		{"DROP INDEX $n", ""},
		{"DROP INDEX ON P(a, b)", "DROP INDEX ON :P(a, b)" + deprecated},
		{"CREATE CONSTRAINT ON (b:B) ASSERT b.isbn IS UNIQUE", "CREATE CONSTRAINT IF NOT EXISTS FOR (n:B) REQUIRE n.isbn IS UNIQUE" + deprecated},
		{"CREATE CONSTRAINT c ON ()-[l:L]-() ASSERT exists(l.day)", "CREATE CONSTRAINT c FOR ()-[r:L]-() REQUIRE r.day IS NOT NULL" + deprecated},
		{"CREATE CONSTRAINT FOR (p:P) REQUIRE (p.a, p.b) IS KEY", "CREATE CONSTRAINT FOR (n:P) REQUIRE (n.a, n.b) IS NODE KEY"},
		{"CREATE CONSTRAINT c FOR ()-[r:T]->() REQUIRE (r.a) IS REL KEY", "CREATE CONSTRAINT c FOR ()-[r:T]-() REQUIRE r.a IS RELATIONSHIP KEY"},
		{"DROP CONSTRAINT ON (b:B) ASSERT exists(b.isbn)", "DROP CONSTRAINT ON (n:B) ASSERT n.isbn IS NOT NULL" + deprecated},
		{"DROP CONSTRAINT c IF EXISTS", ""},
		{"CREATE NODE TYPE IF NOT EXISTS U WITH (a integer not null, b: LIST<LIST<VECTOR(3)>>)", "CREATE NODE TYPE U IF NOT EXISTS WITH (a: INT NOT NULL, b: LIST<LIST<VECTOR(3)>>)"},
		{"CREATE EDGE TYPE T WITH (a: DOCUMENT) SCHEMA VALIDATED", ""},
		{"CREATE RELATIONSHIP TYPE T WITH ()", "CREATE EDGE TYPE T"},
		{"DROP NODE TYPE IF EXISTS U", "DROP NODE TYPE U IF EXISTS"},
		{"ALTER NODE TYPE U SET SCHEMA strict", "ALTER LABEL U SET SCHEMA STRICT"},
		{"ALTER EDGE TYPE T SET SCHEMA FLEXIBLE", ""},
		{"ALTER NODE TYPE U ADD PROPERTY IF NOT EXISTS a: GEO NOT NULL", ""},
		{"ALTER NODE TYPE U DROP PROPERTY a IF EXISTS", ""},
		{"ALTER EDGE TYPE T RENAME PROPERTY a TO b", ""},
		{"ALTER NODE TYPE U ALTER PROPERTY a SET TYPE FLOAT", ""},
		{"ALTER NODE TYPE U SET NOT NULL ON a", "ALTER NODE TYPE U ALTER PROPERTY a SET NOT NULL"},
		{"ALTER NODE TYPE U DROP NOT NULL property", "ALTER NODE TYPE U ALTER PROPERTY property DROP NOT NULL"},
	} {
		text, want := test[0], test[1]
		if want == "" {
			want = text
		}
		want, old := strings.CutSuffix(want, deprecated)
		stmt, err := syntax.Parse(text, limit.DefaultNesting)
		if err != nil {
			t.Errorf("%s: %v", text, err)
			continue
		}
		if got := stmt.Command.String(); got != want || old != (len(stmt.Notices) == 1) {
			t.Errorf("%s\n got %s %v\nwant %s", text, got, stmt.Notices, want)
		}
		if again, err := syntax.Parse(want, limit.DefaultNesting); err != nil || again.String() != want {
			t.Errorf("%s does not parse to itself: %v", want, err)
		}
	}
}

func TestSchemaCommandMistakes(t *testing.T) {
	for text, want := range map[string]string{
		"CREATE INDX i ON :L(a)":                                            "Did you mean `INDEX`?",
		"CREATE INDEX i ON :L()":                                            "expected a property",
		"CREATE INDEX i FOR (n:L) ON (m.a)":                                 "`m` is not defined",
		"CREATE INDEX i ON :L(a) WHERE a = 1 OR b = 2":                      "joins with AND",
		"CREATE INDEX i ON :L(a) WHERE a = b":                               "with a constant",
		"CREATE UNIQUE VECTOR INDEX i ON :L(a)":                             "only a B-tree",
		"CREATE FULLTEXT INDEX i FOR (n:A|B) ON EACH [n.a]":                 "one label or type",
		"CREATE TEXT INDEX i ON :L(a) LANGUAGE 'x' OPTIONS {language: 'y'}": "Give it once",
		"CREATE CONSTRAINT FOR (n:L) REQUIRE n.a.b IS UNIQUE":               "whole properties",
		"CREATE CONSTRAINT FOR (n:L) REQUIRE n.a IS :: STRING":              "CREATE NODE TYPE L WITH",
		"CREATE CONSTRAINT FOR ()-[r:L]-() REQUIRE r.a IS NODE KEY":         "RELATIONSHIP",
		"CREATE NODE TYPE U WITH (a: STRNG)":                                "Did you mean `STRING`?",
		"CREATE NODE TYPE U WITH (a: VECTOR(0))":                            "0 dimensions",
		"CREATE NODE TYPE U WITH (a: LIST<MAP>)":                            "list of maps",
		"CREATE NODE TYPE U TEMPORAL TEMPORAL":                              "but expected",
		"CREATE EDGE TYPE T WITH (a: INT) DISCRIMINATED BY (a, b)":          "discriminated by one property",
		"CREATE TRIGGER t ON :U CREATE":                                     "BEFORE or AFTER",
		"ALTER NODE TYPE U":                                                 "ADD PROPERTY",
	} {
		_, err := syntax.Parse(text, limit.DefaultNesting)
		if !status.Is(err, status.SyntaxError) || !strings.Contains(err.Error(), want) || status.Of(err).Position.Line != 1 {
			t.Errorf("%s: got %v, want a syntax error with %q", text, err, want)
		}
	}
}

func TestSchemaWordsCanNamePaths(t *testing.T) {
	for _, name := range []string{"index", "constraint", "node", "unique", "trigger"} {
		if stmt, err := syntax.Parse("CREATE "+name+" = (a)-[:T]->(b)", limit.DefaultNesting); err != nil || stmt.Command != nil {
			t.Errorf("a path named %s: %v", name, err)
		}
	}
}
