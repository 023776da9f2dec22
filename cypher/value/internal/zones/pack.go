//go:build ignore

// Pack writes zones.zip from a wheel of Python's tzdata package, which holds the compiled database.
package main

import (
	"archive/zip"
	"bytes"
	"io/fs"
	"log"
	"os"
	"strings"
)

func main() {
	if len(os.Args) != 2 {
		log.Fatal("usage: go run pack.go WHEEL")
	}
	wheel := must(zip.OpenReader(os.Args[1]))
	var packed bytes.Buffer
	archive := zip.NewWriter(&packed)
	for _, name := range strings.Fields(string(must(fs.ReadFile(wheel, "tzdata/zones")))) {
		must(must(archive.Create(name)).Write(must(fs.ReadFile(wheel, "tzdata/zoneinfo/"+name))))
	}
	version, _, _ := strings.Cut(string(must(fs.ReadFile(wheel, "tzdata/zoneinfo/tzdata.zi"))), "\n")
	must(0, archive.SetComment(version))
	must(0, archive.Close())
	must(0, os.WriteFile("zones.zip", packed.Bytes(), 0o644))
}

func must[T any](v T, err error) T {
	if err != nil {
		log.Fatal(err)
	}
	return v
}
