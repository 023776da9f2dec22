package exec

import (
	"slices"

	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/schema"
	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/cypher/syntax"
	"github.com/settdb/sett/cypher/value"
)

// labelTest is a compiled label expression. tokens are a node's labels, or a relationship's type.
type labelTest func(r *run, space graph.Namespace, tokens []graph.Token) (bool, error)

func (c *compiler) hasLabels(e *syntax.HasLabels) eval {
	matches, tokensOf := c.labelTest(e.Labels), c.tokenReader(e.Subject)
	if v, ok := e.Subject.(*syntax.Variable); ok {
		c.read[v.ID] = true
	}
	return then(c.expr(e.Subject), func(r *run, subject value.Value) (value.Value, error) {
		if subject.IsNull() {
			return null, nil
		}
		if _, ok := entityOf(subject); !ok {
			return null, typeError("a test of labels", "a node or a relationship", subject).At(e.At)
		}
		space, tokens, err := tokensOf(r, subject)
		if status.Is(err, status.EntityNotFound) {
			return value.Bool(false), nil // a node that the statement has deleted matches no pattern
		} else if err != nil {
			return null, err
		}
		ok, err := matches(r, space, tokens)
		return value.Bool(ok), err
	})
}

// tokensOf returns the labels of a node or the type of a relationship, and nothing for any other value.
func (r *run) tokensOf(v value.Value) (graph.Namespace, []graph.Token, error) {
	switch v.Kind() {
	case value.KindNode:
		labels, err := r.graph.Labels(v.ID())
		return graph.Labels, labels, err
	case value.KindRelationship:
		rel, err := r.graph.Rel(v.ID())
		r.relType[0] = rel.Type
		return graph.RelTypes, r.relType[:], err
	default:
		return graph.Labels, nil, nil
	}
}

// tokenReader is tokensOf for the values of one expression.
type tokenReader func(r *run, subject value.Value) (graph.Namespace, []graph.Token, error)

// tokenReader returns one that reads ahead, if e is a variable.
func (c *compiler) tokenReader(e syntax.Expr) tokenReader {
	v, ok := e.(*syntax.Variable)
	if !ok || !c.shortcuts() {
		return (*run).tokensOf
	}
	c.typed[v.ID] = true
	window := c.readAhead(v.ID, nil)
	return func(r *run, subject value.Value) (graph.Namespace, []graph.Token, error) {
		a, w := &r.announcements[v.ID], &r.windows[window]
		switch {
		case !r.announced:
			return r.tokensOf(subject)
		case subject.Kind() == value.KindRelationship && a.listed.seek(subject.ID()):
			r.relType[0] = a.listedType
		case !w.holds(r, subject):
			return r.tokensOf(subject)
		case subject.Kind() == value.KindNode:
			return graph.Labels, w.labels[w.at], nil
		default:
			r.relType[0] = w.types[w.at]
		}
		return graph.RelTypes, r.relType[:], nil
	}
}

// typeOf compiles type(v). general is the function itself, which deals with all but a relationship that can be read.
func (c *compiler) typeOf(v *syntax.Variable, general eval) eval {
	tokensOf := c.tokenReader(v)
	return func(r *run) (value.Value, error) {
		if subject := r.frame[v.ID]; subject.Kind() == value.KindRelationship {
			if _, tokens, err := tokensOf(r, subject); err == nil {
				return value.String(r.graph.Name(graph.RelTypes, tokens[0])), nil
			}
		}
		return general(r)
	}
}

// labelsOf is typeOf for labels(v).
func (c *compiler) labelsOf(v *syntax.Variable, general eval) eval {
	tokensOf := c.tokenReader(v)
	return func(r *run) (value.Value, error) {
		if subject := r.frame[v.ID]; subject.Kind() == value.KindNode {
			if _, tokens, err := tokensOf(r, subject); err == nil {
				return r.labelList(tokens), nil
			}
		}
		return general(r)
	}
}

// labelSet is a result of labels().
type labelSet struct {
	tokens []graph.Token
	names  value.Value
}

// labelList returns the names of labels. A graph has few sets of labels, so their lists are made once.
func (r *run) labelList(tokens []graph.Token) value.Value {
	for i := range r.labelSets {
		if slices.Equal(r.labelSets[i].tokens, tokens) {
			return r.labelSets[i].names
		}
	}
	names := make([]value.Value, len(tokens))
	for i, t := range tokens {
		names[i] = value.String(r.graph.Name(graph.Labels, t))
	}
	if len(r.labelSets) >= rememberedLabelSets() {
		r.labelSets = r.labelSets[:0]
	}
	r.labelSets = append(r.labelSets, labelSet{slices.Clone(tokens), value.List(names...)})
	return value.List(names...)
}

// targetsOf is tokensOf, by name.
func (r *run) targetsOf(v value.Value) ([]schema.Target, error) {
	space, tokens, err := r.tokensOf(v)
	if err != nil {
		return nil, err
	}
	targets := make([]schema.Target, len(tokens))
	for i, t := range tokens {
		targets[i] = schema.Target{Edge: space == graph.RelTypes, Name: r.graph.Name(space, t)}
	}
	return targets, nil
}

func (c *compiler) labelTest(l *syntax.Labels) labelTest {
	switch l.Op {
	case syntax.LabelName:
		names := [...]*name{graph.Labels: newName(graph.Labels, l.Name), graph.RelTypes: newName(graph.RelTypes, l.Name)}
		return func(r *run, space graph.Namespace, tokens []graph.Token) (bool, error) {
			return slices.Contains(tokens, names[space].token(r)), nil
		}
	case syntax.LabelWildcard:
		return func(_ *run, _ graph.Namespace, tokens []graph.Token) (bool, error) { return len(tokens) > 0, nil }
	case syntax.LabelsAll, syntax.LabelsAny:
		return c.dynamicLabelTest(l)
	}
	terms := make([]labelTest, len(l.Terms))
	for i, term := range l.Terms {
		terms[i] = c.labelTest(term)
	}
	return func(r *run, space graph.Namespace, tokens []graph.Token) (bool, error) {
		for _, term := range terms {
			ok, err := term(r, space, tokens)
			if l.Op == syntax.LabelNot {
				return !ok, err
			}
			if err != nil || ok == (l.Op == syntax.LabelOr) {
				return ok, err
			}
		}
		return l.Op == syntax.LabelAnd, nil
	}
}

func (c *compiler) dynamicLabelTest(l *syntax.Labels) labelTest {
	names := c.dynamicNames(l)
	return func(r *run, space graph.Namespace, tokens []graph.Token) (bool, error) {
		relType := r.relType // the expression may test another relationship
		texts, err := names(r)
		r.relType = relType
		for _, text := range texts {
			if has := slices.Contains(tokens, r.graph.Token(space, text)); has == (l.Op == syntax.LabelsAny) {
				return has, nil
			}
		}
		return l.Op == syntax.LabelsAll, err
	}
}

// dynamicNames compiles the expression of $(...), which is a string or a list of strings.
func (c *compiler) dynamicNames(l *syntax.Labels) func(*run) ([]string, error) {
	dynamic := c.expr(l.Dynamic)
	return func(r *run) ([]string, error) {
		v, err := dynamic(r)
		if err != nil {
			return nil, err
		}
		if v.Kind() != value.KindList {
			v = value.List(v)
		}
		names := make([]string, v.Len())
		for i := range names {
			if v.At(i).Kind() != value.KindString {
				return nil, typeError("a dynamic label or type", "a STRING or a list of them", v.At(i)).At(l.At)
			}
			names[i] = v.At(i).Text()
		}
		return names, nil
	}
}
