package peer

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/settdb/sett/bench/internal/snb"
)

// Imported is a database that its own bulk loader has filled.
type Imported struct {
	Database
	// Took is how long the loader ran, and Dir is where it put the data.
	Took time.Duration
	Dir  string
}

// ImportIntoNeo4j loads a graph by neo4j-admin, and starts Neo4j on it.
func ImportIntoNeo4j(ctx context.Context, g *snb.Graph) (Imported, error) {
	b, server, err := startNeo4j(ctx, Place{Import: g.Dir}, g.Neo4jArguments())
	if err != nil {
		return Imported{}, err
	}
	return Imported{b, server.ImportTime, server.Store()}, nil
}

// ImportIntoLadybug loads a graph by COPY. A node has one label there, so each file of nodes is a table under its first.
// The time includes the index on each table's key, which is the only kind that Ladybug has.
func ImportIntoLadybug(ctx context.Context, g *snb.Graph, dir string) (Imported, error) {
	db, err := OpenLadybug(Place{Data: dir})
	if err != nil {
		return Imported{}, err
	}
	declarations, copies := ladybugStatements(g)
	err = ExecuteAll(ctx, db, declarations...)
	began := time.Now()
	if err == nil {
		err = ExecuteAll(ctx, db, append(copies, "CHECKPOINT")...)
	}
	if err != nil {
		return Imported{}, errors.Join(err, db.Close())
	}
	return Imported{db, time.Since(began), dir}, nil
}

func ladybugStatements(g *snb.Graph) (declarations, copies []string) {
	const options = "header = true, auto_detect = false, delim = '|'"
	var relTypes []string
	ends, properties := map[string][]string{}, map[string][]string{}
	for _, t := range g.Tables {
		if !t.Edges {
			name := t.Columns[0].Group
			declarations = append(declarations, fmt.Sprintf("CREATE NODE TABLE %s(%s, PRIMARY KEY(id))", name, strings.Join(ladybugColumns(t.Columns), ", ")))
			copies = append(copies, fmt.Sprintf("COPY %s FROM '%s' (%s)", name, t.Path, options))
			continue
		}
		if ends[t.Name] == nil {
			relTypes = append(relTypes, t.Name)
		}
		from, to := t.Columns[0].Group, t.Columns[1].Group
		ends[t.Name] = append(ends[t.Name], "FROM "+from+" TO "+to)
		properties[t.Name] = ladybugColumns(t.Columns[2:]) // the files of one type have the same
		copies = append(copies, fmt.Sprintf("COPY %s FROM '%s' (%s, from = '%s', to = '%s')", t.Name, t.Path, options, from, to))
	}
	for _, name := range relTypes {
		declarations = append(declarations, fmt.Sprintf("CREATE REL TABLE %s(%s)", name, strings.Join(slices.Concat(ends[name], properties[name]), ", ")))
	}
	return declarations, copies
}

// ladybugColumns declares columns. Lists stay text, since COPY reads only those in brackets, and a second label is a property.
func ladybugColumns(columns []snb.Column) (declared []string) {
	for _, c := range columns {
		switch c.Type {
		case "ID", "long", "int":
			declared = append(declared, c.Name+" INT64")
		case "datetime":
			declared = append(declared, c.Name+" TIMESTAMP")
		case "LABEL":
			declared = append(declared, "kind STRING")
		default:
			declared = append(declared, c.Name+" STRING")
		}
	}
	return declared
}
