package dataset

import (
	"encoding/json"
	"os"
	"path/filepath"
)

// Abstract is a document or a query of the data set scifact.
type Abstract struct {
	ID    string `json:"_id"`
	Title string `json:"title"`
	Text  string `json:"text"`
}

// Abstracts reads corpus.jsonl or queries.jsonl from the directory of scifact.
func Abstracts(dir, file string) (all []Abstract, err error) {
	f, err := os.Open(filepath.Join(dir, file))
	if err != nil {
		return nil, err
	}
	defer f.Close() //nolint:errcheck // it was only read
	for decoder := json.NewDecoder(f); decoder.More(); {
		var a Abstract
		if err := decoder.Decode(&a); err != nil {
			return nil, err
		}
		all = append(all, a)
	}
	return all, nil
}
