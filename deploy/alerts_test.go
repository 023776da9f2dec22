package deploy

import (
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"

	"sigs.k8s.io/yaml"
)

func (p *pod) expectMetrics(lines ...string) {
	p.Helper()
	page := p.scrape()
	for _, line := range lines {
		if !strings.Contains(page, "\n"+line+"\n") {
			p.Errorf("the metrics of %s lack %s", p.name, line)
		}
	}
}

var (
	metricName = regexp.MustCompile(`\b((?:sett|go|process)_\w+)(?:\{(\w+)=~?"([^"]*)"\})?`)
	ownMetric  = regexp.MustCompile(`(?m)^# TYPE (sett_\w+)`)
)

func TestAlertsAndTheManualNameRealMetrics(t *testing.T) {
	page := newNamespace(t, overlay).launch("sett-0").scrape()
	expectServed := func(where, text string) {
		for _, m := range metricName.FindAllStringSubmatch(text, -1) {
			pattern := `(?m)^(# TYPE )?` + m[1] + `[ {]`
			if label, value := m[2], m[3]; label != "" && label != "job" { // which Prometheus adds
				pattern = `(?m)^` + m[1] + `\{` + label + `="` + value + `"`
			}
			if !regexp.MustCompile(pattern).MatchString(page) {
				t.Errorf("%s names %s, which is not served", where, m[0])
			}
		}
	}

	var rules struct {
		Groups []struct {
			Name  string
			Rules []struct {
				Alert, Expr, For    string
				Labels, Annotations map[string]string
			}
		}
	}
	check(t, yaml.UnmarshalStrict(must(os.ReadFile("prometheus/alerts.yaml")), &rules))
	for _, rule := range rules.Groups[0].Rules {
		expectServed(rule.Alert, rule.Expr)
		if !metricName.MatchString(rule.Expr) && !strings.HasPrefix(rule.Expr, "up{") {
			t.Errorf("%s names no metric", rule.Alert)
		}
	}

	manual := string(must(os.ReadFile("../docs/operations.md")))
	expectServed("the manual", manual)
	documented := metricName.FindAllString(manual, -1)
	for _, m := range ownMetric.FindAllStringSubmatch(page, -1) {
		if !slices.Contains(documented, m[1]) {
			t.Errorf("the manual lacks %s", m[1])
		}
	}
}
