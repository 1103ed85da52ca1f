package entries

import (
	"context"

	"cadre/events"
	"cadre/internal/access"
	"cadre/internal/fault"
	"cadre/internal/names"
	"cadre/internal/sqlite"
)

// User is what anyone may know of an account.
type User struct {
	ID          events.UserID  `json:"id"`
	Name        string         `json:"name" doc:"Unique on the site"`
	DisplayName string         `json:"display_name" doc:"The name to show; it differs only for imported accounts"`
	Inbox       events.EntryID `json:"inbox"`
	Suspended   bool           `json:"suspended,omitempty" doc:"They can neither sign in nor write"`
}

// Group is what anyone may know of a group.
type Group struct {
	ID   events.GroupID `json:"id"`
	Name string         `json:"name"`
}

const (
	displayName = `CASE WHEN erased_by THEN 'Former member' WHEN display_name = '' THEN name ELSE display_name END`
	selectUsers = `SELECT id, name, ` + displayName + `, inbox, suspended FROM users `
)

func (u *User) fields() []any {
	return []any{(*int64)(&u.ID), &u.Name, &u.DisplayName, (*int64)(&u.Inbox), &u.Suspended}
}

// user gives the zero value if there is none.
func (t tables) user(id events.UserID) (u User, err error) {
	if t.memo != nil {
		if u, known := t.memo.users.get(id, t.seq); known {
			return u, nil
		}
	}
	if _, err = t.Row(selectUsers+`WHERE id = ?`, []any{id}, u.fields()...); err == nil && t.memo != nil {
		t.memo.users.put(id, t.seq, u, 0)
	}
	return u, err
}

func (t tables) users(ids []int64) (users map[events.UserID]User, err error) {
	users = map[events.UserID]User{}
	for _, id := range ids {
		if _, known := users[events.UserID(id)]; !known && err == nil {
			users[events.UserID(id)], err = t.user(events.UserID(id))
		}
	}
	return users, err
}

// User finds a user by id.
func (v *View) User(id events.UserID) (User, error) {
	u, err := v.t.user(id)
	if err == nil && u.ID == 0 {
		err = fault.New(fault.NotFound, "user %d was not found", id)
	}
	return u, err
}

// UserNamed finds a user by name, in any case.
func (v *View) UserNamed(name string) (u User, err error) {
	found, err := v.t.Row(selectUsers+`WHERE name_key = ? AND name_key != ''`, []any{names.Key(name)}, u.fields()...)
	if err == nil && !found {
		err = fault.New(fault.NotFound, "no user has that name")
	}
	return u, err
}

// Login is what a sign-in is checked against, as it stood at Seq.
type Login struct {
	User events.UserID
	// Key is that of the password hash. It is empty if there is no such user, or if they have no password.
	Key       string
	Suspended bool
	Seq       events.Seq
}

// Login finds a user's by their name.
func (s *Store) Login(ctx context.Context, name string) (l Login, err error) {
	err = s.db.Read(ctx, func(tx *sqlite.Tx) error {
		_, err := tx.Row(`SELECT id, login, suspended, (SELECT seq FROM position) FROM users WHERE name_key = ? AND name_key != ''`,
			[]any{names.Key(name)}, &l.User, &l.Key, &l.Suspended, &l.Seq)
		return err
	})
	return l, err
}

// In reports whether the viewer belongs to a group.
func (v *View) In(group events.GroupID) bool { return v.viewer.In(group) }

// Group finds a group.
func (v *View) Group(id events.GroupID) (g Group, err error) {
	found, err := v.t.Row(`SELECT id, name FROM groups WHERE id = ?`, []any{id}, &g.ID, &g.Name)
	if err == nil && !found {
		err = fault.New(fault.NotFound, "group %d was not found", id)
	}
	return g, err
}

// Groups lists the groups by id.
func (v *View) Groups(p Paging) (Page[Group], error) {
	limit, from, err := v.begin(p)
	if err != nil {
		return Page[Group]{}, err
	}
	page := filling[Group]{limit: limit}
	var row Group
	err = v.t.Each(`SELECT id, name FROM groups WHERE id > ? ORDER BY id`, []any{from.after}, []any{&row.ID, &row.Name},
		func() bool { return page.add(row, int64(row.ID), 0) })
	return pageOf(v, &page, v.Seq, page.items), err
}

// HasAdmin reports whether the site has been set up. The last admin cannot leave.
func (v *View) HasAdmin() (bool, error) {
	return v.t.Row(`SELECT 1 FROM memberships WHERE grp = ?`, []any{access.Admins}, new(int))
}
