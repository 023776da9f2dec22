package advisor_test

import (
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/settdb/sett/engine"
	"github.com/settdb/sett/internal/dataset"
)

func loadPublicData(t *testing.T) database {
	db := open(t, t.TempDir(), engine.Options{ImportDir: dataset.Path(t, "air-routes")})
	for _, statement := range dataset.AirRoutes {
		db.run(statement)
	}
	abstracts, err := dataset.Abstracts(dataset.Path(t, "scifact"), "corpus.jsonl")
	if err != nil {
		t.Fatal(err)
	}
	var papers []map[string]string
	for _, a := range abstracts {
		papers = append(papers, map[string]string{"id": a.ID, "title": a.Title, "text": a.Text})
	}
	// The vectors need only be there, and not be of one length.
	db.run("CREATE (c:Corpus) WITH c UNWIND $papers AS paper CREATE (p:Paper)-[:IN]->(c) "+
		"SET p = paper, p.shape = [size(paper.title) * 1.0, size(paper.text) * 1.0, 1.0]", "papers", papers)
	for _, ddl := range []string{
		"CREATE UNIQUE INDEX airport_code ON :Airport(code)",
		"CREATE INDEX airport_country_runways ON :Airport(country, runways)",
		"CREATE UNIQUE INDEX country_code ON :Country(code)",
		"CREATE UNIQUE INDEX paper_id ON :Paper(id)",
		"CREATE TEXT INDEX paper_text ON :Paper(text)",
		"CREATE VECTOR INDEX paper_shape ON :Paper(shape) OPTIONS {metric: 'cosine'}",
	} {
		db.run(ddl)
	}
	return db
}

func TestLabelledQueries(t *testing.T) {
	if testing.Short() {
		t.Skip("it loads two data sets")
	}
	text, err := os.ReadFile("testdata/labelled.txt")
	if err != nil {
		t.Fatal(err)
	}
	db := loadPublicData(t)
	var faulty, found, tuned int
	for line := range strings.Lines(string(text)) {
		label, query, ok := strings.Cut(strings.TrimSpace(line), "\t")
		if !ok {
			continue
		}
		suggestions := db.explain(query).Suggestions
		if label == "tuned" {
			tuned++
			if slices.ContainsFunc(suggestions, func(s engine.Suggestion) bool { return s.Severity != "INFO" }) {
				t.Errorf("%s is tuned, but got %+v", query, suggestions)
			}
		} else {
			faulty++
			if slices.ContainsFunc(suggestions, func(s engine.Suggestion) bool { return s.Detector == label }) {
				found++
			} else {
				t.Errorf("%s needs %s, but got %+v", query, label, suggestions)
			}
		}
	}
	t.Logf("found %d of %d faults; %d queries are tuned", found, faulty, tuned)
	if faulty < 30 || tuned < faulty {
		t.Error("there are too few queries")
	}
}
