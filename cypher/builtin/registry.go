package builtin

import (
	"maps"
	"slices"
	"strings"
	"sync"

	"github.com/settdb/sett/cypher/status"
)

// Registry finds functions by name. It is safe for concurrent use.
type Registry struct {
	added sync.Map // from lower-case name to *Function
}

// builtins is shared by all registries and never changes.
var builtins = sync.OnceValue(func() map[string]*Function {
	byName := map[string]*Function{}
	for category, functions := range map[string][]*Function{
		"Aggregating": aggregates(),
		"Conversion":  conversionFunctions(),
		"Graph":       graphFunctions(),
		"List":        listFunctions(),
		"Numeric":     numericFunctions(),
		"Scalar":      scalarFunctions(),
		"Spatial":     spatialFunctions(),
		"String":      stringFunctions(),
		"Temporal":    temporalFunctions(),
		"Vector":      vectorFunctions(),
	} {
		for _, f := range functions {
			f.Category = category
			byName[strings.ToLower(f.Name)] = f
		}
	}
	return byName
})

// specialForms look like functions but are part of the language, so a function of that name could
// never be called.
var specialForms = []string{
	"all", "allshortestpaths", "any", "encrypted_match", "exists", "extract", "file", "filter", "linenumber", "none", "reduce",
	"rrf_score", "shortestpath", "single", "text_match", "text_score",
}

// NewRegistry returns a registry that holds the built-in functions.
func NewRegistry() *Registry { return &Registry{} }

// Lookup returns the function with a name, in any case, or nil. The caller must not change it.
func (r *Registry) Lookup(name string) *Function {
	key := strings.ToLower(name)
	if f := builtins()[key]; f != nil {
		return f
	}
	added, _ := r.added.Load(key)
	f, _ := added.(*Function)
	return f
}

// Register adds a function, which must not change afterwards.
func (r *Registry) Register(f *Function) error {
	refuse := func(format string, args ...any) error {
		return status.Errorf(status.ProcedureRegistrationFailed, format, args...)
	}
	switch {
	case f == nil || slices.Contains(strings.Split(f.Name, "."), ""):
		return refuse("a function needs a name, such as `example.score`")
	case (f.Call == nil) == (f.Aggregate == nil):
		return refuse("function `%s` must have exactly one of Call and Aggregate", f.Name)
	case f.Optional < 0 || f.Optional > len(f.Params) || f.Variadic && len(f.Params) == 0:
		return refuse("function `%s` marks parameters that it does not have as optional or repeating", f.Name)
	case f.Aggregate != nil && len(f.Params) == f.Optional:
		return refuse("aggregating function `%s` needs a parameter that is not optional", f.Name)
	}
	key := strings.ToLower(f.Name)
	if builtins()[key] != nil || slices.Contains(specialForms, key) {
		return refuse("`%s` is built in. Choose another name, such as `my.%[1]s`", f.Name)
	}
	if _, taken := r.added.LoadOrStore(key, f); taken {
		return refuse("a function named `%s` is registered already. Names ignore case", f.Name)
	}
	return nil
}

// All returns every function, sorted by name without regard to case.
func (r *Registry) All() []*Function {
	all := slices.Collect(maps.Values(builtins()))
	for _, f := range r.added.Range {
		all = append(all, f.(*Function))
	}
	slices.SortFunc(all, func(a, b *Function) int { return strings.Compare(strings.ToLower(a.Name), strings.ToLower(b.Name)) })
	return all
}

// Signature returns the name, parameters and result, such as left(original :: STRING, length :: INTEGER) :: STRING.
// An optional parameter has a question mark, and one that repeats has three dots.
func (f *Function) Signature() string {
	params := make([]string, len(f.Params))
	for i, p := range f.Params {
		if i >= len(f.Params)-f.Optional {
			p.Name += "?"
		}
		if f.Variadic && i == len(f.Params)-1 {
			p.Name += "..."
		}
		params[i] = p.Name + " :: " + p.Type.String()
	}
	return f.Name + "(" + strings.Join(params, ", ") + ") :: " + f.Result.String()
}
