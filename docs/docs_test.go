package docs

import (
	"os"
	"path/filepath"
	"regexp"
	"testing"

	"github.com/settdb/sett/cypher/syntax"
	"github.com/settdb/sett/engine"
)

var (
	cypherBlock = regexp.MustCompile("(?s)```cypher\n(.*?)```")
	link        = regexp.MustCompile(`\]\(([^):#]+)(#[^)]*)?\)`)
)

// testedElsewhere holds the pages whose examples need a server, and are run in package e2e.
var testedElsewhere = map[string]bool{"migrations.md": true, "security.md": true}

// TestExamples runs the Cypher blocks of each page in order, on an empty database.
func TestExamples(t *testing.T) {
	pages, _ := filepath.Glob("*.md")
	examples := 0
	for _, page := range pages {
		blocks := cypherBlock.FindAllStringSubmatch(read(t, page), -1)
		examples += len(blocks)
		if len(blocks) == 0 || testedElsewhere[page] {
			continue
		}
		t.Run(page, func(t *testing.T) {
			db := open(t)
			for _, block := range blocks {
				run(t, db, block[1])
			}
		})
	}
	if examples == 0 {
		t.Error("no page has an example")
	}
}

func TestLinks(t *testing.T) {
	pages, _ := filepath.Glob("*.md")
	for _, page := range append(pages, "../README.md") {
		for _, m := range link.FindAllStringSubmatch(regexp.MustCompile("(?s)```.*?```|`[^`]*`").ReplaceAllString(read(t, page), ""), -1) {
			if _, err := os.Stat(filepath.Join(filepath.Dir(page), m[1])); err != nil {
				t.Errorf("%s: %v", page, err)
			}
		}
	}
}

func read(t *testing.T, path string) string {
	text, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

func open(t *testing.T) *engine.DB {
	db, err := engine.Open(t.TempDir(), engine.Options{CacheSize: 16 << 20})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		if err := db.Close(); err != nil {
			t.Error(err)
		}
	})
	return db
}

// run runs the statements of a block, and returns the result of the last.
func run(t *testing.T, db *engine.DB, block string) (result *engine.Result) {
	t.Helper()
	pieces, err := syntax.Split(block)
	for i := 0; err == nil && i < len(pieces); i++ {
		result, err = db.Execute(t.Context(), engine.Request{Query: pieces[i].Text})
	}
	if err != nil {
		t.Fatalf("%s%v", block, err)
	}
	return result
}
