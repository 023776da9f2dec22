package bulk

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync/atomic"
)

// Input is one table of nodes or of relationships.
type Input struct {
	Edges bool
	// Names are the labels that all its nodes get, or the type of its relationships.
	Names []string
	// From and To are the groups of the nodes that its relationships join, where the header names none.
	From, To string
	// Paths are its files, of which the first has the header. "-" is standard input.
	Paths []string
}

// ParseInput reads [NAME[:NAME...]=]FILE[,FILE...]. A file that exists is taken as it is named, even with = or a comma.
func ParseInput(argument string, edges bool) (Input, error) {
	exists := func(path string) bool {
		_, err := os.Stat(path)
		return err == nil
	}
	in, paths := Input{Edges: edges}, argument
	if names, rest, named := strings.Cut(argument, "="); named && !exists(argument) {
		in.Names, paths = strings.Split(strings.TrimPrefix(names, ":"), ":"), rest
	}
	in.Paths = []string{paths}
	if !exists(paths) {
		in.Paths = strings.Split(paths, ",")
	}
	switch {
	case slices.Contains(in.Names, ""):
		return in, fmt.Errorf("%q has an empty name before its =", argument)
	case slices.Contains(in.Paths, ""):
		return in, fmt.Errorf("%q lacks the name of a file", argument)
	case edges && len(in.Names) == 3:
		in.From = in.Names[0]
		in.To = in.Names[2]
		in.Names = in.Names[1:2]
	case edges && len(in.Names) > 1:
		return in, fmt.Errorf("%q is neither TYPE=FILE nor Label:TYPE:Label=FILE", argument)
	}
	return in, nil
}

// identity names an import for the server. It leaves the content out, so that a bad row can be corrected.
func identity(inputs []Input) string {
	var b strings.Builder
	for _, in := range inputs {
		fmt.Fprintf(&b, "%t%q", in.Edges, in.Names)
		for _, path := range in.Paths {
			if whole, err := filepath.Abs(path); err == nil {
				path = whole
			}
			fmt.Fprintf(&b, "%q", path)
		}
	}
	return b.String()
}

// sizeOf checks that the files are there, and returns their size in all, or 0 if one is a pipe.
func sizeOf(inputs []Input) (size int64, err error) {
	known := true
	for _, in := range inputs {
		for _, path := range in.Paths {
			if path == "-" {
				known = false
				continue
			}
			info, err := os.Stat(path)
			if err != nil {
				return 0, fmt.Errorf("cannot read %s: %w", path, errors.Unwrap(err))
			}
			if info.IsDir() {
				return 0, fmt.Errorf("%s is a directory. Name the files in it", path)
			}
			size, known = size+info.Size(), known && info.Mode().IsRegular()
		}
	}
	if !known {
		return 0, nil
	}
	return size, nil
}

// countedFile adds up the bytes that are read. It can seek, as a zip archive needs.
type countedFile struct {
	file *os.File
	read *atomic.Int64
}

func (c countedFile) Read(p []byte) (int, error) {
	n, err := c.file.Read(p)
	c.read.Add(int64(n))
	return n, err
}

func (c countedFile) ReadAt(p []byte, offset int64) (int, error) {
	n, err := c.file.ReadAt(p, offset)
	c.read.Add(int64(n))
	return n, err
}

func (c countedFile) Seek(offset int64, whence int) (int64, error) {
	return c.file.Seek(offset, whence)
}
