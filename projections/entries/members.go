package entries

import (
	"cadre/events"
	"cadre/internal/access"
	"cadre/internal/fault"
)

// Manages reports whether the viewer may change who is in a group: they founded it, or are an admin.
func (v *View) Manages(group events.GroupID) (bool, error) {
	if v.viewer.User == access.Anonymous || v.In(access.Admins) {
		return v.In(access.Admins), nil
	}
	return v.t.Row(`SELECT 1 FROM groups WHERE id = ? AND founder = ?`, []any{group, v.viewer.User}, new(int))
}

// Members lists a group's members by id, with the anonymous visitor as user 0. It
// is for the group's members and managers. Any user may see who the moderators and
// admins are, and only admins may list the group members, which is everyone.
func (v *View) Members(group events.GroupID, p Paging) (Page[User], error) {
	if _, err := v.Group(group); err != nil {
		return Page[User]{}, err
	}
	manages, err := v.Manages(group)
	if err != nil {
		return Page[User]{}, err
	}
	inside := group == access.Moderators || group == access.Admins || group != access.Members && v.In(group)
	if v.viewer.User == access.Anonymous || !manages && !inside {
		return Page[User]{}, fault.New(fault.Forbidden, "you may not see who is in this group")
	}
	if group == access.Members {
		return v.people(p, selectUsers+`WHERE id > ?1 AND erased_by IS NULL ORDER BY id`)
	}
	// With max, SQLite takes "joined" from each user's latest row.
	return v.people(p, `WITH now(member, joined, latest) AS (SELECT user, joined, max(seq) FROM memberships WHERE grp = ?2 AND user > ?1 GROUP BY user)
		SELECT 0, '', 'Anonymous', 0, 0 FROM now WHERE member = 0 AND joined
		UNION ALL `+selectUsers+`WHERE id IN (SELECT member FROM now WHERE joined) AND erased_by IS NULL ORDER BY 1`, group)
}

// SuspendedUsers lists them by id. It is for moderators and admins.
func (v *View) SuspendedUsers(p Paging) (Page[User], error) {
	if !v.viewer.MayOverride() {
		return Page[User]{}, fault.New(fault.Forbidden, "only moderators and admins may list who is suspended")
	}
	return v.people(p, selectUsers+`WHERE suspended AND id > ?1 AND erased_by IS NULL ORDER BY id`)
}

// people pages a query of users whose ?1 is the id to start after.
func (v *View) people(p Paging, query string, args ...any) (Page[User], error) {
	limit, from, err := v.begin(p)
	if err != nil {
		return Page[User]{}, err
	}
	page := filling[User]{limit: limit}
	var row User
	err = v.t.Each(query, append([]any{from.after}, args...), row.fields(), func() bool { return page.add(row, int64(row.ID), 0) })
	return pageOf(v, &page, v.Seq, page.items), err
}
