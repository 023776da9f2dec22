package main

import (
	"go/types"
	"regexp"
	"slices"
	"strings"

	"golang.org/x/exp/apidiff"
)

// incompatibleChanges returns a sorted line for each change that can break a caller of the supported packages.
func incompatibleChanges(before, after *tree, exposed *exposure) []string {
	var lines []string
	compare := func(p *types.Package, matters func(message string) bool) {
		name, _ := before.relative(p)
		successor := after.byPath[p.Path()]
		if successor == nil {
			lines = append(lines, name+": the supported packages no longer lead to this package")
			return
		}
		for _, change := range apidiff.Changes(p, successor).Changes {
			if !change.Compatible && matters(change.Message) {
				lines = append(lines, name+": "+change.Message)
			}
		}
	}
	for _, p := range before.supported {
		compare(p, func(string) bool { return true })
	}
	for path, names := range exposed.names {
		compare(before.byPath[path], func(message string) bool { return concerns(message, names) })
	}
	slices.Sort(lines)
	return lines
}

// subject finds the name that a message of apidiff is about. The message starts with Name, Name.Field, Name.Method
// or (*Name).Method, and with a path before that if the method is promoted from another package.
var subject = regexp.MustCompile(`^(\S*/\S*?\.)?(?:\(\*)?([\pL\pN_]+)`)

// concerns reports whether a message may be about one of names. In doubt it does, so that no change slips through.
func concerns(message string, names map[string]bool) bool {
	head, _, _ := strings.Cut(message, ": ")
	if _, owner, promoted := strings.Cut(head, ", method set of "); promoted {
		return names[strings.TrimPrefix(owner, "*")]
	}
	match := subject.FindStringSubmatch(head)
	return match == nil || match[1] != "" || names[match[2]]
}
