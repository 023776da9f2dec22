package compat

import (
	"regexp"
	"slices"
	"strings"
	"testing"
)

var (
	subcommandsInHelp = regexp.MustCompile(`(?m)^Available Commands:\n((?:  .*\n)+)`)
	flagInHelp        = regexp.MustCompile(`(?m)^  (?:(-\w), |    )(--[\w-]+)(?: (\S+))?   +(.*)$`)
	defaultInHelp     = regexp.MustCompile(`\(default "?(.*?)"?\)$`)
	variableInHelp    = regexp.MustCompile(`SETT_[A-Z_]+`)
)

// addCommand adds a command with its flags and its subcommands, as --help gives them. A command's flags include those
// that it inherits, so a flag can move up to a parent.
func (f facts) addCommand(t *testing.T, binary string, command ...string) {
	name := strings.Join(command, " ")
	help := run(t, binary, t.TempDir(), nil, slices.Concat(command[1:], []string{"--help"})...).Want(t, 0).Stdout
	f.add("command %s", name)
	for _, match := range flagInHelp.FindAllStringSubmatch(help, -1) {
		if match[2] != "--help" {
			f.addFlag(name, match)
		}
		if strings.Contains(help, "Every flag is also an environment variable") && match[2] != "--help" && match[2] != "--version" {
			f.add("flag %s %s has the variable %s", name, match[2], variableOf(match[2]))
		}
	}
	if list := subcommandsInHelp.FindStringSubmatch(help); list != nil {
		for _, line := range lines(list[1]) {
			if subcommand := strings.Fields(line)[0]; subcommand != "help" {
				f.addCommand(t, binary, append(slices.Clone(command), subcommand)...)
			}
		}
	}
}

// addFlag takes a match of flagInHelp.
func (f facts) addFlag(command string, match []string) {
	shorthand, flag := match[1], match[2]
	kind, usage := match[3], match[4]
	if kind == "" {
		kind = "no value"
	}
	fallback := "none"
	if found := defaultInHelp.FindStringSubmatch(usage); found != nil {
		fallback = found[1]
	}
	f.add("flag %s %s takes %s, default %s", command, flag, kind, fallback)
	if shorthand != "" {
		f.add("flag %s %s has the shorthand %s", command, flag, shorthand)
	}
	for _, variable := range variableInHelp.FindAllString(usage, -1) {
		f.add("flag %s %s has the variable %s", command, flag, variable)
	}
}

func variableOf(flag string) string {
	return "SETT_" + strings.ToUpper(strings.ReplaceAll(flag[2:], "-", "_"))
}

var refusedVariable = regexp.MustCompile(`invalid value "\?" of (SETT_\w+)`)

// addCheckedVariables does not take the help's word that settd reads its variables: it gives each a bad value, and
// notes which are refused. That leaves out those that take any string.
func (f facts) addCheckedVariables(t *testing.T, v version) {
	var environment []string
	for _, match := range flagInHelp.FindAllStringSubmatch(run(t, v.settd, t.TempDir(), nil, "--help").Stdout, -1) {
		environment = append(environment, variableOf(match[2])+"=?")
	}
	outcome := run(t, v.settd, t.TempDir(), environment, "--grpc=", "--http=", "--bolt=", "--raft=").Want(t, 2)
	for _, match := range refusedVariable.FindAllStringSubmatch(outcome.Stderr, -1) {
		f.add("variable %s is checked by settd", match[1])
	}
}

// addLoginVariables adds the variables of sett that have no flag.
func (f facts) addLoginVariables(t *testing.T, s *server) {
	if strings.Contains(s.client(t, "query", "SHOW CURRENT USER").Stdout, admin.user) {
		f.add("variable SETT_PASSWORD logs sett in, under the password of SETT_ADMIN_PASSWORD")
	}
	address := "SETT_ADDR=" + s.grpcAddr
	without := run(t, s.sett, s.dir, []string{address}, "query", "RETURN 1")
	with := run(t, s.sett, s.dir, []string{address, "SETT_TOKEN=unsigned"}, "query", "RETURN 1")
	if with.Stderr != without.Stderr {
		f.add("variable SETT_TOKEN is sent by sett")
	}
}
