// Package zones holds the IANA time zone database, which is in the public domain.
//
// Sett carries its own copy so that a datetime means the same on every host. The copy is IANA's default
// build, as in Java and so in Neo4j. Go and most Linux systems use another, which differs before 1970.
//
// To update it, run in this folder: pip download --no-deps tzdata && go run pack.go tzdata-*.whl
package zones

import (
	"archive/zip"
	_ "embed" // for the database
	"io/fs"
	"strings"
	"sync"
	"time"
)

//go:embed zones.zip
var archive string

var files = sync.OnceValues(func() (*zip.Reader, error) {
	return zip.NewReader(strings.NewReader(archive), int64(len(archive)))
})

// Load returns the zone with a name.
func Load(name string) (*time.Location, error) {
	database, err := files()
	if err != nil {
		return nil, err
	}
	data, err := fs.ReadFile(database, name)
	if err != nil {
		return nil, err
	}
	return time.LoadLocationFromTZData(name, data)
}
