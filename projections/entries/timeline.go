package entries

import (
	"cmp"
	"maps"
	"slices"
	"time"

	"cadre/events"
	"cadre/internal/access"
	"cadre/internal/fault"
)

// maxNamedMembers is how many of a group's members a period names.
const maxNamedMembers = 100

// someone is a signed-in user who is nobody in particular.
const someone events.UserID = -1

// Period is who held which rights over an entry, from one event until the next period.
type Period struct {
	Cause
	Permissions string         `json:"permissions"`
	Parent      events.EntryID `json:"parent"`
	Group       Group          `json:"group"`
	Deleted     bool           `json:"deleted"`
	Holders     []Holder       `json:"holders" nullable:"false"`
}

// Cause is the event that began a period.
type Cause struct {
	Seq   events.Seq     `json:"seq"`
	At    time.Time      `json:"at"`
	Kind  events.Kind    `json:"kind"`
	Actor User           `json:"actor"`
	Entry events.EntryID `json:"entry,omitempty" doc:"The entry itself, or its parent if that changed owner"`
	// Member is who joined or left.
	Member *User `json:"member,omitempty"`
}

// Holder is a set of people with the same rights. Each person is in the first that fits them.
type Holder struct {
	Role   string `json:"role" enum:"author,parent_author,group,signed_in,anonymous,user"`
	Users  []User `json:"users,omitempty" doc:"Of a group, the first 100"`
	Count  int    `json:"count,omitempty" doc:"How many users there are, where they can be named"`
	Rights string `json:"rights"`
	// Sees differs from having r only while the entry is deleted.
	Sees bool `json:"sees"`
}

// turn is an event that may change who holds what: a revision of the entry or of
// a parent that it had, or a change in a group that it had.
type turn struct {
	revision
	member *Membership
}

// Timeline gives the periods of an entry's life, oldest first, following changes
// of its string, group, owner and parent, of the parent's owner, and of the
// group's members. With a user, it gives that user's rights alone, when they change.
func (v *View) Timeline(id events.EntryID, user *events.UserID, p Paging) (Page[Period], error) {
	limit, from, err := v.begin(p)
	if err = cmp.Or(v.CheckAuditor(), err); err != nil {
		return Page[Period]{}, err
	}
	turns, err := v.t.turns(id)
	if err != nil {
		return Page[Period]{}, err
	}

	page := filling[Period]{limit: limit}
	past := reckoning{id: id, owners: map[events.EntryID]events.UserID{}, members: map[events.GroupID]map[events.UserID]bool{}}
	var last Holder
	for _, t := range turns {
		if !past.take(t) {
			continue
		}
		var holders []Holder
		if user != nil {
			one := past.holder("user", *user)
			if one.Rights == last.Rights && one.Sees == last.Sees {
				continue
			}
			holders, last = []Holder{one}, one
		}
		if int64(t.Version) <= from.after {
			continue
		}
		period := Period{Permissions: past.guard.Permissions.String(), Parent: past.parent, Group: Group{ID: past.guard.Group}, Deleted: past.guard.Deleted}
		if period.Cause, period.Holders = t.cause(), holders; user == nil {
			period.Holders = past.holders()
		}
		if !page.add(period, int64(t.Version), 0) {
			break
		}
	}
	return pageOf(v, &page, v.Seq, page.items), v.name(page.items)
}

func (t tables) turns(id events.EntryID) (all []turn, err error) {
	var row turn
	if err := t.Each(selectRevisions+`WHERE id = ?1 OR id IN (SELECT parent FROM revisions WHERE id = ?1)`, []any{id}, row.fields(), func() bool {
		all = append(all, row)
		return true
	}); err != nil {
		return nil, err
	}
	if len(all) == 0 {
		return nil, fault.NoEntry(id)
	}
	var m Membership
	row = turn{}
	err = t.Each(`SELECT seq, date, actor, user, grp, joined FROM memberships WHERE grp IN (SELECT grp FROM revisions WHERE id = ?)`,
		[]any{id}, []any{&row.Version, &row.Date, &row.actor, &m.User, &m.group, &m.joined}, func() bool {
			if row.kind, row.member = events.GroupLeft, new(m); m.joined {
				row.kind = events.GroupJoined
			}
			all = append(all, row)
			return true
		})
	slices.SortFunc(all, func(a, b turn) int { return cmp.Compare(a.Version, b.Version) })
	return all, err
}

func (t turn) cause() Cause {
	c := Cause{Seq: t.Version, At: time.UnixMilli(t.Date).UTC(), Kind: t.kind, Actor: User{ID: t.actor}, Entry: t.ID}
	if t.member != nil {
		c.Member = &User{ID: t.member.User}
	}
	return c
}

// reckoning is the state that the turns so far add up to.
type reckoning struct {
	id, parent events.EntryID
	born       bool
	guard      access.Guard
	owners     map[events.EntryID]events.UserID
	members    map[events.GroupID]map[events.UserID]bool
}

// take applies a turn, and reports whether it begins a period.
func (r *reckoning) take(t turn) bool {
	if m := t.member; m != nil {
		if r.members[m.group] == nil {
			r.members[m.group] = map[events.UserID]bool{}
		}
		if r.members[m.group][m.User] = true; !m.joined {
			delete(r.members[m.group], m.User)
		}
		return r.born && m.group == r.guard.Group
	}
	guard, parent, born := r.guard, r.parent, r.born
	if r.owners[t.ID] = t.Author; t.ID == r.id {
		r.guard, r.parent, r.born = t.guard(), t.Parent, true
	}
	r.guard.ParentAuthor = r.owners[r.parent]
	return r.born && (!born || r.guard != guard || r.parent != parent)
}

func (r *reckoning) holder(role string, user events.UserID) Holder {
	viewer := access.Viewer{User: user}
	if r.members[r.guard.Group][user] || role == "group" {
		viewer.Groups = []access.GroupID{r.guard.Group}
	}
	h := Holder{Role: role, Rights: r.guard.Rights(viewer).String(), Sees: r.guard.Opens(viewer)}
	if user > 0 {
		h.Users, h.Count = []User{{ID: user}}, 1
	}
	return h
}

func (r *reckoning) holders() (all []Holder) {
	author, parentAuthor := r.guard.Author, r.guard.ParentAuthor
	if author != 0 {
		all = append(all, r.holder("author", author))
	}
	if parentAuthor != 0 && parentAuthor != author {
		all = append(all, r.holder("parent_author", parentAuthor))
	}
	members := slices.DeleteFunc(slices.Sorted(maps.Keys(r.members[r.guard.Group])), func(user events.UserID) bool {
		return user == access.Anonymous || user == author || user == parentAuthor
	})
	if len(members) > 0 {
		group := r.holder("group", someone)
		for _, user := range members[:min(len(members), maxNamedMembers)] {
			group.Users = append(group.Users, User{ID: user})
		}
		group.Count = len(members)
		all = append(all, group)
	}
	return append(all, r.holder("signed_in", someone), r.holder("anonymous", access.Anonymous))
}

// name fills in the users and groups of periods, which have only their ids.
func (v *View) name(periods []Period) (err error) {
	var mentions []*User
	for i := range periods {
		p := &periods[i]
		if mentions = append(mentions, &p.Actor); p.Member != nil {
			mentions = append(mentions, p.Member)
		}
		for _, h := range p.Holders {
			for j := range h.Users {
				mentions = append(mentions, &h.Users[j])
			}
		}
		if p.Group.ID != 0 {
			if p.Group, err = v.Group(p.Group.ID); err != nil {
				return err
			}
		}
	}
	ids := make([]int64, len(mentions))
	for i, user := range mentions {
		ids[i] = int64(user.ID)
	}
	users, err := v.t.users(ids)
	for _, user := range mentions {
		*user = users[user.ID]
	}
	return err
}
