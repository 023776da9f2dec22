package main

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/settdb/sett/cmd/internal/cli"
	"github.com/settdb/sett/cmd/sett/internal/bulk"
	"github.com/settdb/sett/service/plainjson"
)

// The files of an export.
const (
	nodesFile    = "nodes.csv"
	edgesFile    = "edges.csv"
	blobsDir     = "blobs"
	schemaFile   = "schema.cypher"
	triggersFile = "triggers.cypher"
)

func newExport(server *server) *cobra.Command {
	return &cobra.Command{
		Use:   "export DIR",
		Short: "Write a snapshot of the graph as files that import reads back",
		Long: "Write a snapshot of the graph to DIR, as " + nodesFile + " and " + edgesFile + ". Types, constraints and indexes go to\n" +
			schemaFile + ", and triggers to " + triggersFile + ", and blobs to " + blobsDir + "/, if there are any. Nothing is replaced, and\n" +
			nodesFile + " appears last. To load it into another database:\n\n" +
			"  sett run DIR/" + schemaFile + "\n" +
			"  sett import --nodes DIR/" + nodesFile + " --edges DIR/" + edgesFile + " --blobs DIR/" + blobsDir + "\n" +
			"  sett run DIR/" + triggersFile,
		Args: cli.Args("DIR"),
		RunE: cli.Work(func(cmd *cobra.Command, args []string) error { return readable(runExport(cmd, server, args[0])) }),
	}
}

func runExport(cmd *cobra.Command, server *server, dir string) error {
	conn, err := server.connect()
	if err != nil {
		return err
	}
	defer func() { _ = conn.Close() }()
	names := []string{nodesFile, edgesFile, schemaFile, triggersFile, blobsDir}
	for _, name := range names {
		if _, err := os.Lstat(filepath.Join(dir, name)); err == nil {
			return fmt.Errorf("%s exists already. Name another directory, or remove the earlier export", filepath.Join(dir, name))
		}
	}
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return err
	}
	meter := startMeter(cmd.ErrOrStderr())
	defer meter.stop()
	var exported bulk.Exported
	// The nodes get their name last, so an export that has them is whole.
	err = writeWhole(filepath.Join(dir, nodesFile), func(nodes io.Writer) error {
		var schema, triggers bytes.Buffer
		err := writeWhole(filepath.Join(dir, edgesFile), func(edges io.Writer) (err error) {
			exported, err = bulk.Export(cmd.Context(), conn, bulk.Files{Nodes: nodes, Edges: edges, Schema: &schema, Triggers: &triggers}, &meter.Progress)
			return err
		})
		if err == nil {
			err = bulk.SaveBlobs(cmd.Context(), conn, exported.Blobs, filepath.Join(dir, blobsDir))
		}
		if err != nil {
			return err
		}
		return errors.Join(writeScript(filepath.Join(dir, schemaFile), &schema), writeScript(filepath.Join(dir, triggersFile), &triggers))
	})
	meter.stop()
	if err != nil {
		for _, name := range names {
			_ = os.RemoveAll(filepath.Join(dir, name)) // none was there before
		}
		_, err = server.explained(err, exported.Nodes > 0)
		return fmt.Errorf("%w\nNothing was exported", err)
	}
	_, err = fmt.Fprintf(cmd.OutOrStdout(), "Exported %s and %s, as of %s\n",
		counted(exported.Nodes, "node"), counted(exported.Relationships, "relationship"), exported.Snapshot.Format(plainjson.TimestampLayout))
	return err
}

func writeScript(name string, script *bytes.Buffer) error {
	if script.Len() == 0 {
		return nil
	}
	return writeWhole(name, func(w io.Writer) error {
		_, err := script.WriteTo(w)
		return err
	})
}
