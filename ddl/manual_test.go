package ddl_test

import (
	"os"
	"regexp"
	"testing"

	"github.com/settdb/sett/engine"
)

func TestExamplesInTheManualRun(t *testing.T) {
	page, err := os.ReadFile("../docs/schema.md")
	if err != nil {
		t.Fatal(err)
	}
	db, err := engine.Open(t.TempDir(), engine.Options{CacheSize: 16 << 20})
	if err != nil {
		t.Fatal(err)
	}
	defer func() {
		if err := db.Close(); err != nil {
			t.Error(err)
		}
	}()
	examples := regexp.MustCompile("(?s)```cypher\n(.*?)```").FindAllSubmatch(page, -1)
	if len(examples) == 0 {
		t.Fatal("the page has no examples")
	}
	for _, example := range examples {
		if _, err := db.Execute(t.Context(), engine.Request{Query: string(example[1])}); err != nil {
			t.Errorf("%s%v", example[1], err)
		}
	}
}
