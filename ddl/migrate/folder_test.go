package migrate_test

import (
	"fmt"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/settdb/sett/ddl/migrate"
)

func emptyFiles(names string) (files []string) {
	for name := range strings.FieldsSeq(names) {
		files = append(files, name, "")
	}
	return files
}

func TestLoad(t *testing.T) {
	for names, want := range map[string][]string{
		"V10__c.cypher V2__b.cypher R__z.cypher R__a.cypher V1_10__x.cypher V1.2__y.CYPHER 0003_p.up.cypher 0003_p.down.cypher V99999999999999999999__far.cypher": {
			"[1.2y 1.10x 2b 3p 10c 99999999999999999999far a z]",
		},
		"README.md .#V1__a.cypher ._V1__a.cypher": {"[]"},
		"V1__a.cypher.txt old/V1__a.cypher":       {"warning: ", "V1__a.cypher.txt is left out", "old are left out"},
		"V1__a.cypher V01_0__b.cypher":            {"error: ", "V1__a.cypher", "V01_0__b.cypher", "the same version"},
		"V1__a.cypher 0001_a.up.cypher":           {"error: ", "the same version"},
		"0001_a.up.cypher 0001_b.down.cypher":     {"error: ", "not the same name"},
		"U1__a.cypher":                            {"error: ", "no file applies"},
		"U1__a.cypher V1__b.down.cypher":          {"error: ", "the same version"},
		"V1_a.cypher":                             {"error: ", "two underscores"},
	} {
		f := newFolder(t, emptyFiles(names)...)
		folder, err := migrate.Load(f.dir, plain)
		if err != nil {
			f.want("error: "+err.Error(), want...)
			continue
		}
		var order []string
		for _, m := range folder.Migrations {
			order = append(order, string(m.Version)+m.Name)
		}
		f.want(fmt.Sprint(order)+outcome(&migrate.Report{Warnings: folder.Warnings}, nil), want...)
	}
}

func TestCreateFollowsTheNaming(t *testing.T) {
	for _, c := range []struct {
		names string
		draft migrate.Draft
		want  string
	}{
		{"", migrate.Draft{}, "V1__add_é.cypher"},
		{"", migrate.Draft{Reversible: true}, "0001_add_é.up.cypher 0001_add_é.down.cypher"},
		{"V1__a.cypher", migrate.Draft{Repeatable: true}, "R__add_é.cypher"},
		{"V009_3__a.cypher R__b.cypher", migrate.Draft{}, "V010__add_é.cypher"},
		{"V9__a.cypher U9__a.cypher", migrate.Draft{}, "V10__add_é.cypher U10__add_é.cypher"},
		{"000041_a.up.cypher", migrate.Draft{}, "000042_add_é.up.cypher 000042_add_é.down.cypher"},
		{"V20250101000000__a.cypher", migrate.Draft{}, "V20260315100000__add_é.cypher"},
		{"V20260315100000__a.cypher", migrate.Draft{}, "V20260315100001__add_é.cypher"},
	} {
		f := newFolder(t, emptyFiles(c.names)...)
		c.draft.Name, c.draft.Now = "../add é!", time.Date(2026, 3, 15, 10, 0, 0, 5, time.UTC)
		paths, err := f.folder().Create(c.draft)
		if got := strings.ReplaceAll(strings.Join(paths, " "), f.dir+string(filepath.Separator), ""); err != nil || got != c.want {
			t.Errorf("after %q got %s, %v, want %s", c.names, got, err, c.want)
		}
		f.folder()
	}
	f := newFolder(t, "R__a.cypher", "RETURN 1")
	for _, name := range []string{"a", "--"} {
		if _, err := f.folder().Create(migrate.Draft{Name: name, Repeatable: true}); err == nil {
			t.Errorf("%q was written", name)
		}
	}
}
