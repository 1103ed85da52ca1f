package entries

import (
	"errors"
	"slices"

	"cadre/events"
	"cadre/internal/access"
	"cadre/internal/fault"
)

// scanChunk is how many siblings are read at once when a change needs all of them.
const scanChunk = 500

// Change is one event, as watchers need to know it.
type Change struct {
	Seq  events.Seq
	Kind events.Kind
	// Roots lists the watched entries that an entry's event concerns.
	Roots []events.EntryID
	// Membership is set in place of Roots when a user joined or left a group. It concerns all of their watches.
	Membership *Membership
	// Everywhere is set in place of Roots when a user's name changed, which may concern any watch.
	Everywhere bool

	renamed events.UserID
	// signed holds, for each root that was asked about, how the entries that bear that name are guarded.
	signed          map[events.EntryID]map[access.Guard]bool
	t               tables
	render          func(string) string
	before, after   version
	wasUnder, under []events.EntryID
	// After a change of author: how the children are guarded now, and which of them are watched.
	children        map[access.Guard]bool
	watchedChildren map[events.EntryID]access.Guard
	// Found when first needed.
	descendants map[access.Guard]bool
	shown       *Entry
}

// Membership is a user's joining or leaving a group.
type Membership struct {
	User   events.UserID
	group  events.GroupID
	joined bool
}

// Apply gives the user's groups afterwards.
func (m Membership) Apply(v access.Viewer) access.Viewer {
	v.Groups = slices.DeleteFunc(slices.Clone(v.Groups), func(g access.GroupID) bool { return g == m.group })
	if m.joined {
		v.Groups = append(v.Groups, m.group)
	}
	return v
}

// Verdict is what a watcher is to be told of a change.
type Verdict int

// The verdicts. The default is silence.
const (
	Silent Verdict = iota
	Show
	Gone
	Reset
)

// Effect is what a change means for one viewer's watch. Viewers with equal effects get equal messages.
type Effect struct {
	Verdict Verdict
	// Entry is what to show, or what is gone.
	Entry  events.EntryID
	Rights access.Rights
	// New says that the watch did not hold the entry before.
	New bool
}

// Effect judges a change for a watch on root. The viewer has the groups that follow the change.
func (c *Change) Effect(root events.EntryID, v access.Viewer) (Effect, error) {
	if c.Membership != nil {
		entry, err := c.t.versionAt(root, c.Seq)
		return refetch(root, entry.guard(), v), err
	}
	if c.Everywhere {
		return c.renaming(root, v)
	}
	if child, watched := c.watchedChildren[root]; watched {
		if !c.handedOver(child, v) {
			return Effect{}, nil
		}
		return refetch(root, child, v), nil
	}

	id := c.after.ID
	guard := c.after.guard()
	saw := c.before.exists() && slices.Contains(c.wasUnder, root) && c.before.guard().Lists(v)
	sees := slices.Contains(c.under, root) && guard.Lists(v)
	if id == root && saw && !sees {
		return Effect{Verdict: Gone, Entry: id}, nil
	}
	many, err := c.reachesBelow(root, v, saw && sees)
	switch {
	case err != nil:
		return Effect{}, err
	case many:
		return Effect{Verdict: Reset}, nil
	case sees:
		return Effect{Verdict: Show, Entry: id, Rights: guard.Rights(v), New: !saw}, nil
	case saw:
		return Effect{Verdict: Gone, Entry: id}, nil
	}
	return Effect{}, nil
}

// Entry gives the entry as the change left it.
func (c *Change) Entry(v access.Viewer) (Entry, error) {
	if !c.after.guard().Lists(v) {
		return Entry{}, fault.NoEntry(c.after.ID)
	}
	if c.shown == nil {
		shown, err := c.t.show([]version{c.after}, v, c.render)
		if err != nil {
			return Entry{}, err
		}
		c.shown = &shown[0]
	}
	entry := *c.shown
	entry.Rights = c.after.guard().Rights(v).String()
	return entry, nil
}

// refetch resets a watch, or ends it if its root is no longer readable.
func refetch(root events.EntryID, guard access.Guard, v access.Viewer) Effect {
	if guard.Lists(v) {
		return Effect{Verdict: Reset}
	}
	return Effect{Verdict: Gone, Entry: root}
}

// reachesBelow reports whether, for this viewer, the change alters entries under the changed one.
func (c *Change) reachesBelow(root events.EntryID, v access.Viewer, visible bool) (bool, error) {
	if !c.before.exists() {
		return false, nil
	}
	for child := range c.children {
		if c.handedOver(child, v) {
			return true, nil
		}
	}
	// A client can re-sort around an entry that it holds, and not around a hidden one.
	shifted := c.before.Parent != c.after.Parent || c.before.Priority != c.after.Priority && !visible
	if !shifted || c.after.ID == root {
		return false, nil
	}
	if c.descendants == nil {
		guards := map[access.Guard]bool{}
		if err := c.scan(c.after.ID, Thread, func(e version) { guards[e.guard()] = true }); err != nil {
			return false, err
		}
		c.descendants = guards
	}
	return listsAny(c.descendants, v), nil
}

func listsAny(guards map[access.Guard]bool, v access.Viewer) bool {
	for guard := range guards {
		if guard.Lists(v) {
			return true
		}
	}
	return false
}

// renaming resets a watch that holds an entry with the renamed user's name on it.
func (c *Change) renaming(root events.EntryID, v access.Viewer) (Effect, error) {
	if c.signed[root] == nil {
		guards := map[access.Guard]bool{}
		note := func(e version) {
			if e.Author == c.renamed || e.Creator == c.renamed {
				guards[e.guard()] = true
			}
		}
		top, err := c.t.versionAt(root, c.Seq)
		if err = errors.Join(err, c.scan(root, Thread, note)); err != nil {
			return Effect{}, err
		}
		if note(top); c.signed == nil {
			c.signed = map[events.EntryID]map[access.Guard]bool{}
		}
		c.signed[root] = guards
	}
	if listsAny(c.signed[root], v) {
		return Effect{Verdict: Reset}, nil
	}
	return Effect{}, nil
}

// handedOver reports whether its parent's new author changes what the viewer sees of a child.
func (c *Change) handedOver(child access.Guard, v access.Viewer) bool {
	was := child
	was.ParentAuthor = c.before.Author
	return (was.Lists(v) || child.Lists(v)) && was.Rights(v) != child.Rights(v)
}

func (c *Change) findChildren(watched func(events.EntryID) bool) error {
	c.children, c.watchedChildren = map[access.Guard]bool{}, map[events.EntryID]access.Guard{}
	return c.scan(c.after.ID, Children, func(child version) {
		if c.children[child.guard()] = true; watched(child.ID) {
			c.watchedChildren[child.ID] = child.guard()
			c.Roots = append(slices.Clip(c.Roots), child.ID)
		}
	})
}

// scan visits what was under an entry just after the change.
func (c *Change) scan(root events.EntryID, order Order, visit func(version)) error {
	w := &walker{t: c.t, order: order, pin: c.Seq, chunk: scanChunk}
	if err := w.start(root); err != nil {
		return err
	}
	return w.each(func(then, _ version) bool {
		visit(then)
		return true
	})
}
