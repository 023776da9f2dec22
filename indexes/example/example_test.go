package example_test

import (
	"testing"

	"github.com/settdb/sett/cypher/value"
	"github.com/settdb/sett/indexes/example"
	"github.com/settdb/sett/indexes/indextest"
)

func TestConformance(t *testing.T) { indextest.Run(t, example.Provider{}, value.Null()) }
