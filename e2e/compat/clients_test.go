package compat

import (
	"flag"
	"path/filepath"
	"testing"

	"github.com/settdb/sett/internal/dataset"
)

var clients = flag.Bool("clients", false, "check the Python and TypeScript clients, which takes Python, Node and the TypeScript compiler")

const clientsFile = "testdata/clients.txt"

// clientNames reads the public names of the Python and TypeScript clients in a tree, from their source.
func clientNames(t *testing.T, source string) facts {
	compiler := filepath.Join(dataset.Root(), "clients", "typescript", "node_modules", "typescript")
	f := facts{}
	for _, command := range [][]string{
		{"python3", "testdata/clients/python.py", filepath.Join(source, "clients", "python", "src", "sett")},
		{"node", "testdata/clients/typescript.cjs", filepath.Join(source, "clients", "typescript", "src"), compiler},
	} {
		for _, line := range lines(run(t, command[0], ".", nil, command[1:]...).Want(t, 0).Stdout) {
			f[line] = true
		}
	}
	return f
}

func TestTheClientsKeepTheirNames(t *testing.T) {
	if !*clients {
		t.Skip("make compat runs this")
	}
	clientNames(t, dataset.Root()).want(t, clientsFile)
}

func TestRecordClients(t *testing.T) {
	check(t, clientNames(t, toRecord(t).source).rewrite(clientsFile))
}
