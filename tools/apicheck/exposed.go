package main

import (
	"fmt"
	"go/types"
	"io"
	"maps"
	"slices"
	"strings"
)

// exposure is what the supported packages of a tree show of its other packages.
type exposure struct {
	tree *tree
	// names has, for the path of each such package, the exposed names of its scope.
	names map[string]map[string]bool
	seen  map[types.Type]bool
}

func exposedBy(t *tree) *exposure {
	e := &exposure{tree: t, names: map[string]map[string]bool{}, seen: map[types.Type]bool{}}
	for _, p := range t.supported {
		for _, name := range p.Scope().Names() {
			if object := p.Scope().Lookup(name); object.Exported() {
				e.follow(object.Type())
			}
		}
	}
	return e
}

// follow visits every type that a caller can get at from one.
func (e *exposure) follow(t types.Type) {
	if e.seen[t] {
		return
	}
	e.seen[t] = true
	switch t := t.(type) {
	case *types.Alias:
		e.expose(t.Obj())
		e.follow(t.Rhs())
	case *types.Named:
		e.followNamed(t)
	case *types.Map:
		e.follow(t.Key())
		e.follow(t.Elem())
	case interface{ Elem() types.Type }: // a pointer, slice, array or channel
		e.follow(t.Elem())
	case *types.Signature:
		for _, tuple := range []*types.Tuple{t.Params(), t.Results()} {
			for v := range tuple.Variables() {
				e.follow(v.Type())
			}
		}
	case *types.Struct:
		e.followFields(t)
	case *types.Interface:
		e.followMethods(t)
		for embedded := range t.EmbeddedTypes() {
			e.follow(embedded)
		}
	case *types.TypeParam:
		e.follow(t.Constraint())
	case *types.Union:
		for term := range t.Terms() {
			e.follow(term.Type())
		}
	}
}

func (e *exposure) followNamed(t *types.Named) {
	for argument := range t.TypeArgs().Types() {
		e.follow(argument)
	}
	p := t.Obj().Pkg()
	if _, ours := e.tree.relative(p); !ours {
		return
	}
	e.expose(t.Obj())
	e.follow(t.Origin().Underlying())
	e.followMethods(types.NewPointer(t.Origin()))
	// The constants of a type are the values that a caller passes, and compares with.
	for _, name := range p.Scope().Names() {
		switch object := p.Scope().Lookup(name).(type) {
		case *types.Const, *types.Var:
			if object.Exported() && (types.Identical(object.Type(), t) || types.Identical(object.Type(), types.NewPointer(t))) {
				e.expose(object)
			}
		}
	}
}

func (e *exposure) followFields(t *types.Struct) {
	for field := range t.Fields() {
		// An embedded field that is not exported can still promote fields that are.
		if field.Exported() || field.Embedded() {
			e.follow(field.Type())
		}
	}
}

func (e *exposure) followMethods(t types.Type) {
	for method := range types.NewMethodSet(t).Methods() {
		if method.Obj().Exported() {
			e.follow(method.Obj().Type())
		}
	}
}

func (e *exposure) expose(object types.Object) {
	p := object.Pkg()
	if _, ours := e.tree.relative(p); !ours || slices.Contains(e.tree.supported, p) {
		return
	}
	if e.names[p.Path()] == nil {
		e.names[p.Path()] = map[string]bool{}
	}
	e.names[p.Path()][object.Name()] = true
}

func (e *exposure) print(w io.Writer) {
	for _, path := range slices.Sorted(maps.Keys(e.names)) {
		name, _ := e.tree.relative(e.tree.byPath[path])
		fmt.Fprintf(w, "%s exposes %s\n", name, strings.Join(slices.Sorted(maps.Keys(e.names[path])), " "))
	}
}
