package importer

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"strings"

	"github.com/settdb/sett/cypher/builtin"
	"github.com/settdb/sett/cypher/graph"
	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/cypher/value"
	"github.com/settdb/sett/engine/internal/access"
	"github.com/settdb/sett/engine/internal/storetx"
	"github.com/settdb/sett/storage"
)

// rowRefusal is a bad row that fails its part.
type rowRefusal struct {
	row   BadRow
	cause error
}

func (r *rowRefusal) Error() string { return r.cause.Error() }

// rowsFault reports whether err can be the fault of a row, and not of the import or the database.
func rowsFault(err error) bool {
	if err == nil {
		return false
	}
	code := string(status.Of(err).Code)
	return slices.ContainsFunc([]string{"Statement.", "Schema.", "Procedure.", "Trigger."}, func(class string) bool {
		return strings.HasPrefix(code, "Neo.ClientError."+class)
	})
}

// beginAttempt forgets what earlier attempts have written.
func (p *part) beginAttempt(tx *storetx.Tx) {
	p.tx = tx
	p.tokens, p.keys = make([][]graph.Token, len(p.rows.kinds)), make([]graph.Token, len(p.rows.keys))
	p.nodes = nil
	p.created = [2]int64{}
	p.bad = nil
}

func (p *part) write(tx *storetx.Tx) error {
	p.beginAttempt(tx)
	err := p.eachRow(ownValues, p.prefetchEnds, p.writeRow)
	if _, refused := errors.AsType[*rowRefusal](err); p.rowByRow || err != nil && !refused {
		return err
	}
	// An earlier row than the one refused may be bad too, and is then the one to report.
	checked := p.tx.EndStatement(p.im.ctx)
	if p.rowByRow = rowsFault(checked); p.rowByRow {
		return errWriteAgain
	}
	return cmp.Or(err, checked)
}

// eachRow writes the rows in order, and reports its progress. prepare, if not nil, is first shown a few at a time.
func (p *part) eachRow(decode func([]byte) (value.Value, error), prepare func([]stagedRow), write func(*stagedRow) error) error {
	const rowsBetweenUpdates = 1 << 16
	return p.rows.each(decode, func(rows []stagedRow) error {
		if prepare != nil {
			prepare(rows)
		}
		for i := range rows {
			if n := rows[i].number + 1; n%1024 == 0 && p.im.ctx.Err() != nil {
				return context.Cause(p.im.ctx)
			} else if n%rowsBetweenUpdates == 0 {
				if err := p.im.updates.tell(Update{Written: n}); err != nil {
					return err
				}
			}
			if err := write(&rows[i]); err != nil {
				return err
			}
		}
		return nil
	})
}

// prefetchEnds lets the waits for the records of some relationships' nodes overlap.
func (p *part) prefetchEnds(rows []stagedRow) {
	var buffer [graph.PrefetchWindow]graph.ID
	ends := buffer[:0]
	for i := range rows {
		if row := &rows[i]; p.rows.kinds[row.kind].entity == graph.Relationship {
			start, _ := p.node(row.start)
			end, _ := p.node(row.end)
			ends = append(ends, start, end)
		}
	}
	p.tx.PrefetchRecords(graph.Node, ends)
}

func (p *part) writeRow(row *stagedRow) error {
	bad := BadRow{Row: row.number}
	tx := p.tx
	var before storage.Savepoint
	if p.rowByRow {
		before = tx.Savepoint()
	}
	id, err := p.create(row, &bad)
	if err == nil && p.rowByRow {
		if err = p.tx.EndStatement(p.im.ctx); rowsFault(err) {
			tx.Revert(before)
		}
	}
	if err != nil {
		return p.refuse(bad, err)
	}
	p.noteCreated(row, id)
	return nil
}

func (p *part) noteCreated(row *stagedRow, id graph.ID) {
	entity := p.rows.kinds[row.kind].entity
	p.created[entity]++
	if entity == graph.Node {
		p.nodes.add(row.node, id)
	}
}

// refuse takes the error of a row. It returns nil if the row is to be skipped.
func (p *part) refuse(bad BadRow, err error) error {
	if !rowsFault(err) {
		return err
	}
	const longestMessage = 2000
	bad.Message = status.Of(err).Message
	bad.Message = strings.ToValidUTF8(bad.Message[:min(len(bad.Message), longestMessage)], "")
	if !p.im.options.SkipBadRows {
		return &rowRefusal{bad, err}
	}
	p.bad = append(p.bad, bad)
	return nil
}

func (p *part) create(row *stagedRow, bad *BadRow) (graph.ID, error) {
	names, err := p.namesOf(row.kind)
	if err != nil {
		return 0, err
	}
	properties, err := p.appendProperties(nil, row)
	if err != nil {
		return 0, err
	}
	kind, tx := &p.rows.kinds[row.kind], p.tx
	restored := kind.past || tx.IsRestored(kind.entity, names, properties)
	if restored && !p.mayRestore {
		// It is what they could do anyway, by importing before they declare the type.
		if err := p.im.db.Authorize(p.im.ctx, access.Need{Role: access.Architect, To: "import the history of a temporal type"}); err != nil {
			return 0, err
		}
		p.mayRestore = true
	}
	switch {
	case kind.entity == graph.Relationship:
		return p.createRel(row, names[0], properties, restored, bad)
	case kind.past:
		node, imported := p.node(row.start)
		bad.Start = !imported
		if !imported {
			return 0, errNodeWasBad
		}
		return tx.RestorePast(node, names, properties)
	case restored:
		return tx.RestoreNode(names, properties)
	default:
		return tx.CreateNode(names, properties)
	}
}

var errNodeWasBad = status.Errorf(status.EntityNotFound, "its node was not imported, because that was a bad row too")

func (p *part) createRel(row *stagedRow, relType graph.Token, properties []graph.Property, restored bool, bad *BadRow) (id graph.ID, err error) {
	start, end, err := p.ends(row, bad)
	if err != nil {
		return 0, err
	}
	// An export has the relationships of tombstones too.
	rel := (graph.Rel{Type: relType, Start: start, End: end})
	if restored || row.start >= 0 && row.end >= 0 {
		id, err = p.tx.RestoreRel(rel, properties)
	} else {
		id, err = p.tx.CreateRel(rel, properties)
	}
	if status.Is(err, status.EntityNotFound) {
		hasStart, _ := p.tx.Exists(graph.Node, start)
		bad.Start, bad.End = !hasStart, hasStart
		return 0, status.Errorf(status.EntityNotFound, "its node has been deleted from the database")
	}
	return id, err
}

// ends returns the nodes of a relationship, or notes which were bad rows.
func (p *part) ends(row *stagedRow, bad *BadRow) (start, end graph.ID, err error) {
	start, hasStart := p.node(row.start)
	end, hasEnd := p.node(row.end)
	bad.Start, bad.End = !hasStart, !hasEnd
	if !hasStart || !hasEnd {
		return 0, 0, errNodeWasBad
	}
	return start, end, nil
}

// node returns the node that an end of a relationship stands for.
func (p *part) node(end int64) (graph.ID, bool) {
	const idBits = 56
	switch {
	case end < 0:
		return graph.ID(-1 - end), (-1-end)>>idBits == 0
	case end >= p.rows.firstNode:
		return p.nodes.find(end)
	default:
		return p.im.nodes.find(end)
	}
}

func (p *part) intern(ns graph.Namespace, name string) (graph.Token, error) {
	if name == "" {
		return graph.NoToken, status.Errorf(status.TokenNameError, "a label, type or property key cannot be empty")
	}
	if !p.tx.ReadOnly() || p.tx.Token(ns, name) != graph.NoToken {
		return p.tx.Intern(ns, name)
	}
	// A direct load only reads. A token stays although the transaction that made it does not commit.
	tx, err := p.im.db.Transactions.Begin(p.im.ctx, storage.TxOptions{})
	if err != nil {
		return graph.NoToken, err
	}
	defer tx.Rollback()
	return tx.Intern(ns, name)
}

func (p *part) namesOf(kind uint64) (_ []graph.Token, err error) {
	if p.tokens[kind] != nil {
		return p.tokens[kind], nil
	}
	k, ns := p.rows.kinds[kind], graph.Labels
	if k.entity == graph.Relationship {
		ns = graph.RelTypes
	}
	tokens := make([]graph.Token, len(k.names))
	for i, name := range k.names {
		if tokens[i], err = p.intern(ns, name); err != nil {
			return nil, err
		}
	}
	slices.Sort(tokens)
	p.tokens[kind] = slices.Clip(slices.Compact(tokens))
	return p.tokens[kind], nil
}

// appendProperties fills an empty slice with the properties of a row.
func (p *part) appendProperties(properties []graph.Property, row *stagedRow) (_ []graph.Property, err error) {
	if cap(properties) < len(row.values) {
		properties = make([]graph.Property, 0, len(row.values))
	}
	for _, v := range row.values {
		if err := builtin.Storable(v.value); err != nil {
			return nil, status.Errorf(status.TypeError, "in `%s`: %s", p.rows.keys[v.key], status.Of(err).Message)
		}
		if p.keys[v.key] == graph.NoToken {
			if p.keys[v.key], err = p.intern(graph.PropertyKeys, p.rows.keys[v.key]); err != nil {
				return nil, err
			}
		}
		if !v.value.IsNull() {
			properties = append(properties, graph.Property{Key: p.keys[v.key], Value: v.value})
		}
	}
	slices.SortFunc(properties, func(a, b graph.Property) int { return cmp.Compare(a.Key, b.Key) })
	for i := 1; i < len(properties); i++ {
		if key := properties[i].Key; key == properties[i-1].Key {
			return nil, status.Errorf(status.ArgumentError, "it has two values for `%s`. Keep one", p.tx.Name(graph.PropertyKeys, key))
		}
	}
	return properties, nil
}
