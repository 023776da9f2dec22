package main

import (
	"bytes"
	"os"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/settdb/sett/cmd/internal/cli"
)

// parse runs settd as far as its flags, and starts nothing.
func parse(t *testing.T, args ...string) (s *settings, status int, output string) {
	s = newSettings()
	root := newRoot(s)
	root.RunE = func(*cobra.Command, []string) error { return nil }
	var printed bytes.Buffer
	status = cli.Run(t.Context(), root, args, &printed, &printed)
	return s, status, printed.String()
}

func TestAFlagBeatsItsVariable(t *testing.T) {
	for name, text := range map[string]string{
		"SETT_IMPORT_DIR": "/in", "SETT_GRPC": "", "SETT_MAX_NESTING": "", "SETT_DATA": "/variable", "SETT_INSECURE": "true",
		"SETT_CACHE_SIZE": "1.5 GiB", "SETT_IDLE_TIMEOUT": "90s", "SETT_UPDATES": "atomic", "SETT_VERSION": "1.2",
		"SETT_NO_QUERY_STATS": "true",
	} {
		t.Setenv(name, text)
	}
	s, status, output := parse(t, "--data", "/flag")
	db := s.database
	if status != 0 || s.data != "/flag" || db.ImportDir != "/in" || s.doors.GRPC != "" || !s.doors.Insecure ||
		db.Limits.Nesting != 512 || db.CacheSize != 3<<29 || db.Limits.IdleTime != 90*time.Second || !db.AtomicUpdates || !db.NoQueryStats {
		t.Errorf("got %+v: %s", s, output)
	}
	t.Setenv("SETT_QUERY_MEMORY", "lots")
	if _, status, output := parse(t); status != cli.WrongUsage || !strings.Contains(output, "SETT_QUERY_MEMORY") {
		t.Errorf("a bad variable gave %d: %s", status, output)
	}
}

func TestZeroNeverMeansTheDefault(t *testing.T) {
	s, _, _ := parse(t, "--history", "0", "--min-free-disk", "0")
	if o := s.options(nil); o.History >= 0 || o.MinFreeDisk != 1 {
		t.Errorf("got %+v", o)
	}
}

func TestWrongUsage(t *testing.T) {
	for _, args := range []string{
		"--query-memory 0", "--cache-size 1,5GiB", "--cache-size -1", "--max-request 9EiB", "--history 7", "--history -1h", "--statement-timeout 0s",
		"--max-connections 0", "--max-nesting deep", "--updates fast", "--log-format xml", "--log-level loud", "--data=", "--no-such-flag x", "--import-hosts https://a.example", "--import-hosts *.example", "serve", "restore", "check extra",
	} {
		if _, status, output := parse(t, strings.Fields(args)...); status != cli.WrongUsage || !strings.Contains(output, "--help") {
			t.Errorf("%s gave %d: %s", args, status, output)
		}
	}
}

func TestTheManualHasEveryFlagWithItsDefault(t *testing.T) {
	manual, err := os.ReadFile("../../docs/server.md")
	if err != nil {
		t.Fatal(err)
	}
	documented := map[string]string{}
	for _, row := range regexp.MustCompile("(?m)^\\| `--([a-z-]+)` \\| `([^`]*)` \\|").FindAllStringSubmatch(string(manual), -1) {
		documented[row[1]] = row[2]
	}
	newRoot(newSettings()).LocalFlags().VisitAll(func(flag *pflag.Flag) {
		if documented[flag.Name] != flag.DefValue {
			t.Errorf("--%s defaults to %q, but the manual says %q", flag.Name, flag.DefValue, documented[flag.Name])
		}
		delete(documented, flag.Name)
	})
	if len(documented) > 0 {
		t.Errorf("the manual has flags that settd does not: %v", documented)
	}
}
