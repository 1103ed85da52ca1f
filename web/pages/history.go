package pages

import (
	"fmt"
	"net/http"
	"net/url"
	"slices"

	"cadre/events"
	"cadre/projections/entries"
)

// historyPage is a page of an entry's versions, and what changed between two of them.
type historyPage struct {
	Post     post
	Crumbs   []crumb
	Roles    roles
	Versions []version
	// From and To are the versions compared. A From of 0 is before the entry existed.
	From, To   events.Seq
	Difference entries.Difference
	// Cursor is this page's, and Next that of the one after it.
	Cursor, Next string
}

// version is a row of the history.
type version struct {
	entries.Revision
	// Changes is the address of what it changed. It is empty if the version before is on another page.
	Changes string
	// Wrote says that it has text of its own which has not been erased.
	Wrote bool
	// Revertible says that the viewer can bring its body back.
	Revertible bool
}

var versionWords = map[events.Kind]string{
	events.EntryCreated: "Posted", events.EntryCommented: "Posted", events.EntryEdited: "Edited", events.EntryAppended: "Appended to",
	events.EntryDirected: "Properties changed", events.EntryDeleted: "Deleted", events.EntryRestored: "Restored", events.EntryErased: "Text erased",
}

// What says what happened.
func (v version) What() string { return versionWords[v.Kind] }

func (p *Pages) history(w http.ResponseWriter, r *http.Request) error {
	id, err := entryID(r)
	if err != nil {
		return err
	}
	query := asked(r)
	page := historyPage{Cursor: query.Get("cursor")}
	if query.Has("turn") {
		// The buttons that turn the page belong to the form, so that a choice of versions can span pages.
		page.Cursor = query.Get("turn")
	}
	if page.From, err = number[events.Seq](query, "from"); err != nil {
		return err
	}
	if page.To, err = number[events.Seq](query, "to"); err != nil {
		return err
	}
	if err := p.within(r, id, page.fill); err != nil {
		return err
	}
	return p.render(w, r, http.StatusOK, "history", "History of "+page.Post.Label(), page)
}

func (page *historyPage) fill(s scene) (err error) {
	page.Post, page.Roles = s.post(s.entry), rolesIn(s.view)
	if page.Crumbs, err = s.crumbsThrough(); err != nil {
		return err
	}
	found, err := s.view.History(s.entry.ID, entries.Paging{Limit: pageSize, Cursor: page.Cursor})
	if err != nil {
		return err
	}
	page.Next = found.Next
	chosen := page.From != 0 || page.To != 0
	var before entries.Entry
	for i, r := range found.Items {
		v := page.version(r, before)
		if i > 0 || page.Cursor == "" {
			v.Changes = page.comparing(before.Version, r.Seq)
			// With no choice made, the page shows its latest change of text.
			if !chosen && (v.Wrote || page.To == 0) {
				page.From, page.To = before.Version, r.Seq
			}
		}
		page.Versions, before = append(page.Versions, v), r.Entry
	}
	if page.To == 0 {
		page.To = s.entry.Version
	}
	page.Difference, err = s.view.Difference(s.entry.ID, page.From, page.To)
	return err
}

func (page *historyPage) version(r entries.Revision, before entries.Entry) version {
	now := page.Post
	body := slices.Contains([]events.Kind{events.EntryCreated, events.EntryCommented, events.EntryEdited, events.EntryAppended}, r.Kind) &&
		!slices.Contains(r.Erased, events.Body)
	renamed := r.Entry.Title != before.Title && r.Entry.Title != "" || r.Entry.Subtitle != before.Subtitle && r.Entry.Subtitle != ""
	return version{
		Revision: r, Wrote: body || renamed,
		Revertible: body && r.Entry.Body != now.Body && now.May('e') && !now.Deleted && !now.Lens.Frozen(),
	}
}

func (page *historyPage) comparing(from, to events.Seq) string {
	return withQuery(entryPath(page.Post.ID, "/history"), url.Values{"from": {fmt.Sprint(from)}, "to": {fmt.Sprint(to)}, "cursor": {page.Cursor}})
}

// Lists reports whether a version is on this page.
func (page historyPage) Lists(seq events.Seq) bool {
	return slices.ContainsFunc(page.Versions, func(v version) bool { return v.Seq == seq })
}

// OverrideForm asks for the versions that the viewer could not have read.
func (page historyPage) OverrideForm() reasonForm {
	return reasonForm{
		Action: entryPath(page.Post.ID, "/history"), Button: "Open by override",
		Lead: "Versions that you could not have read at the time are left out. As an admin you can see them all.",
	}
}

// EraseForm ends the form that erases the ticked versions.
func (historyPage) EraseForm() consent { return newConsent("Erase the ticked versions") }
