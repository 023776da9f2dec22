package neo4j

import (
	"context"
	_ "embed"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
)

// Version is the release of Neo4j Community that is run.
const Version = "5.26.12"

//go:embed pom.xml
var pom []byte

// install returns the directory of Neo4j's jars, in the user's cache. Maven fetches them the first time.
func install(ctx context.Context, progress io.Writer) (string, error) {
	cache, err := os.UserCacheDir()
	if err != nil {
		return "", err
	}
	cache = filepath.Join(cache, "sett")
	jars := filepath.Join(cache, "neo4j-"+Version)
	if _, err := os.Stat(jars); err == nil {
		return jars, nil
	}
	if err := os.MkdirAll(cache, 0o755); err != nil {
		return "", err
	}
	// The jars get their final name only when all are there.
	staging, err := os.MkdirTemp(cache, "staging-")
	if err != nil {
		return "", err
	}
	defer func() { _ = os.RemoveAll(staging) }()
	if err := os.WriteFile(filepath.Join(staging, "pom.xml"), pom, 0o644); err != nil {
		return "", err
	}
	fmt.Fprintf(progress, "Fetching Neo4j %s into %s\n", Version, jars)
	staged := filepath.Join(staging, "lib")
	maven := exec.CommandContext(ctx, "mvn", "--batch-mode", "--quiet", "dependency:copy-dependencies",
		"-Dneo4j.version="+Version, "-DincludeScope=runtime", "-DoutputDirectory="+staged)
	maven.Dir = staging
	if output, err := maven.CombinedOutput(); err != nil {
		return "", fmt.Errorf("fetching Neo4j, which needs Maven and JDK 17 or 21: %w\n%s", err, output)
	}
	if err := os.Rename(staged, jars); err != nil {
		if _, missing := os.Stat(jars); missing != nil { // otherwise another run got there first
			return "", err
		}
	}
	return jars, nil
}
