package exec

import "github.com/settdb/sett/cypher/plan"

// upsert works row by row, as MERGE does, so each row sees what the rows before it made.
func (c *compiler) upsert(op *plan.Upsert) stage {
	for _, v := range op.Shared {
		c.use(v.Created)
	}
	onMatch, onCreate := c.operator(op.OnMatch), c.operator(op.OnCreate)
	matched, created := c.live(op.Match), plan.BoundBy(op.OnCreate)
	match := c.operator(op.Match)
	return func(r *run, out sink) sink {
		matches := newSavedRows(matched)
		find := match(r, r.eachRow(func() error { return matches.save(r) }))
		update := onMatch(r, out)
		create := onCreate(r, r.eachRow(func() error {
			for _, v := range op.Shared {
				r.frame[v.Matched] = r.frame[v.Created]
			}
			return out(oneRow)
		}))
		return r.eachRow(func() error {
			defer matches.clear(r)
			if err := find(); err != nil {
				return err
			}
			if matches.n == 0 {
				r.nullify(matched)
				return create()
			}
			r.nullify(created)
			return matches.each(r, func(int) error { return update() })
		})
	}
}
