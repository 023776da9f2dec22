package ddl

import (
	"cmp"
	"slices"

	"github.com/settdb/sett/cypher/schema"
	"github.com/settdb/sett/cypher/status"
	"github.com/settdb/sett/cypher/syntax"
)

func (c *command) createTrigger(cmd *syntax.CreateTrigger) (err error) {
	t := cmd.Trigger
	if t.Name, err = c.name(cmd.Name); err != nil {
		return err
	}
	if old := c.Schema().Trigger(t.Name); old != nil {
		if cmd.IfNotExists {
			return nil
		}
		return status.Errorf(status.TriggerAlreadyExists, "the name `%s` is taken by the trigger %s. ALTER or DROP it, or add IF NOT EXISTS to let that pass",
			t.Name, TriggerStatement(old))
	}
	if err := cmp.Or(checkLength(t.Target.Name), c.admit(&t, cmd.Written)); err != nil {
		return err
	}
	c.changes.TriggersAdded++
	return c.replaceTrigger(t.Name, &t, false)
}

func (c *command) admit(t *schema.Trigger, written syntax.Piece) error {
	const longest = 60_000
	if len(t.Body) > longest {
		return status.Errorf(status.LimitExceeded, "the body of a trigger has at most %d bytes, and this one has %d", longest, len(t.Body))
	}
	if c.catalog.triggers == nil {
		return nil
	}
	if err := c.catalog.triggers.Admit(t.Target, written.Text); err != nil {
		failure := *status.Of(err)
		failure.Position = written.Locate(failure.Position)
		return &failure
	}
	return nil
}

// namedTrigger returns the trigger that a command names, or nil if there is none and that is tolerated.
func (c *command) namedTrigger(n syntax.SchemaName, tolerant bool) (*schema.Trigger, error) {
	name, err := c.name(n)
	if err != nil || tolerant {
		return c.Schema().Trigger(name), err
	}
	return FindTrigger(c.Schema(), name)
}

// FindTrigger returns the trigger with a name, which must exist.
func FindTrigger(s *schema.Schema, name string) (*schema.Trigger, error) {
	if t := s.Trigger(name); t != nil {
		return t, nil
	}
	return nil, status.Errorf(status.TriggerNotFound, "there is no trigger named `%.200s`.%s SHOW TRIGGERS lists them all",
		name, status.DidYouMean(name, mapped(s.Triggers, func(t *schema.Trigger) string { return t.Name })))
}

func (c *command) dropTrigger(cmd *syntax.DropTrigger) error {
	t, err := c.namedTrigger(cmd.Name, cmd.IfExists)
	if err != nil || t == nil {
		return err
	}
	c.changes.TriggersRemoved++
	return c.replaceTrigger(t.Name, nil, false)
}

func (c *command) alterTrigger(cmd *syntax.AlterTrigger) error {
	old, err := c.namedTrigger(cmd.Name, false)
	if err != nil {
		return err
	}
	t := *old
	t.Body = cmp.Or(cmd.Body, t.Body)
	t.OnError = cmp.Or(cmd.OnError, t.OnError)
	t.Disabled = cmd.Disable || t.Disabled && !cmd.Enable
	t.CascadeLimit, t.CascadeFanout = cmp.Or(cmd.CascadeLimit, t.CascadeLimit), cmp.Or(cmd.CascadeFanout, t.CascadeFanout)
	if cmd.Body != "" {
		if err := c.admit(&t, cmd.Written); err != nil {
			return err
		}
	}
	c.changes.TriggersAltered++
	err = c.replaceTrigger(t.Name, &t, cmd.Enable)
	if cmd.Body == "" && !cmd.Enable {
		c.changes.Warning = "" // it has been given before
	}
	return err
}

// replaceTrigger puts t, which may be nil, in the place of any trigger of a name.
func (c *command) replaceTrigger(name string, t *schema.Trigger, restart bool) (err error) {
	if t != nil {
		if err := c.intern(t.Target); err != nil {
			return err
		}
	}
	err = c.edit(func(s *schema.Schema) {
		s.Triggers = without(s.Triggers, s.Trigger(name))
		if t != nil {
			s.Triggers = append(s.Triggers, t)
		}
	})
	if err == nil && !c.dryRun && c.catalog.triggers != nil {
		c.changes.Warning, err = c.catalog.triggers.Redefined(c.ctx, c.Tx, name, restart)
	}
	return err
}

// TriggerStatement returns the statement that creates a trigger.
func TriggerStatement(t *schema.Trigger) string {
	return (&syntax.CreateTrigger{Name: syntax.SchemaName{Text: t.Name}, Trigger: *t}).String()
}

// diffTriggers alters a trigger where it can, since dropping one discards its events and dead letters.
func diffTriggers(from, to *schema.Schema) (drops, rest []string) {
	alike := func(a, b *schema.Trigger) bool {
		return a != nil && b != nil && a.Target == b.Target && a.Before == b.Before && slices.Equal(a.Events, b.Events)
	}
	for _, t := range from.Triggers {
		if !alike(t, to.Trigger(t.Name)) {
			drops = append(drops, (&syntax.DropTrigger{Name: syntax.SchemaName{Text: t.Name}}).String())
		}
	}
	for _, t := range to.Triggers {
		old := from.Trigger(t.Name)
		if !alike(old, t) {
			rest = append(rest, TriggerStatement(t))
			continue
		}
		alter := func(differs bool, cmd syntax.AlterTrigger) {
			cmd.Name.Text = t.Name
			if differs {
				rest = append(rest, cmd.String())
			}
		}
		alter(t.Disabled && !old.Disabled, syntax.AlterTrigger{Disable: true})
		alter(t.Body != old.Body, syntax.AlterTrigger{Body: t.Body})
		alter(t.OnError != old.OnError, syntax.AlterTrigger{OnError: t.OnError})
		alter(t.CascadeLimit != old.CascadeLimit, syntax.AlterTrigger{CascadeLimit: t.CascadeLimit})
		alter(t.CascadeFanout != old.CascadeFanout, syntax.AlterTrigger{CascadeFanout: t.CascadeFanout})
		alter(old.Disabled && !t.Disabled, syntax.AlterTrigger{Enable: true})
	}
	return drops, rest
}
