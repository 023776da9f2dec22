package clients

import (
	"flag"
	"os/exec"
	"testing"

	"github.com/settdb/sett/clients/internal/fixture"
	"github.com/settdb/sett/e2e/harness"
)

var screenshots = flag.String("screenshots", "", "a `directory` for pictures of the console")

func TestConsoleInChromium(t *testing.T) {
	needsMake(t)
	chromium, err := exec.LookPath("chromium")
	check(t, err)
	s, guarded := harness.Start(t), fixture.Guard(t)
	s.Sett(t, "run", inRepository("examples/badgers.cypher")).Want(t, 0)
	t.Log("\n" + shell{t: t, dir: inRepository("service/console")}.with(
		"SETT_TEST_CHROMIUM="+chromium, "SETT_TEST_SCREENSHOTS="+*screenshots, "SETT_TEST_HTTP="+s.HTTPAddr,
		"SETT_TEST_GUARDED_HTTP="+guarded.HTTPAddr, "SETT_TEST_PASSWORD="+fixture.Password, "SETT_TEST_TOKEN="+guarded.Token,
	).run("npm", "test", "--silent"))
}
