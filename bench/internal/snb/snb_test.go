package snb

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/settdb/sett/internal/dataset"
)

func TestCopiesShiftOnlyTheirOwnIDs(t *testing.T) {
	source, dir := dataset.Path(t, "snb"), t.TempDir()
	if _, err := Generate(source, dir, 1); err != nil {
		t.Fatal(err)
	}
	g, err := Generate(source, dir, 2) // which must not take the single copy for its own
	if err != nil {
		t.Fatal(err)
	}
	if nodes, relationships := g.Size(); nodes != 629_610 || relationships != 2_894_577 {
		t.Errorf("two copies have %d nodes and %d relationships", nodes, relationships)
	}
	for file, row := range map[string]string{
		"person_isLocatedIn_place.csv":    "1000000000000933|1353",
		"person_studyAt_organisation.csv": "1000000000000933|2643|2011",
		"forum_hasModerator_person.csv":   "1000000000000000|1000000000000933",
		"Tag.csv":                         "1|Rumi|http://dbpedia.org/resource/Rumi",
	} {
		text, err := os.ReadFile(filepath.Join(dir, file))
		if n := strings.Count(string(text), "\n"+row+"\n"); err != nil || n != 1 {
			t.Errorf("%s has the row %s %d times, with the error %v", file, row, n, err)
		}
	}
}
