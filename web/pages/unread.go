package pages

import (
	"fmt"
	"net/http"
	"net/url"
	"slices"

	"cadre/events"
	"cadre/internal/fault"
	"cadre/internal/marks"
	"cadre/projections/activity"
)

// maxSeen is how many posts the script may report at once.
const maxSeen = 1000

// readUpTo gives how far a thread is read once some of its posts are seen: up to
// the oldest unread one that is not among them, or else up to now. unread must be
// all that there are, or more than were seen.
func readUpTo(unread []activity.Post, seen map[events.EntryID]bool, now events.Seq) events.Seq {
	if first := slices.IndexFunc(unread, func(p activity.Post) bool { return !seen[p.ID] }); first >= 0 {
		return min(unread[first].Seq-1, now)
	}
	return now
}

// noteUnread marks the page's new replies. Paging on to the last page counts as reading all.
func (page *entryPage) noteUnread(a *activity.View, now events.Seq, w window) error {
	// One more than the page shows is enough to find the first that it does not.
	unread, err := a.Unread(page.Root.ID, len(page.Posts)+2)
	if err != nil || len(unread) == 0 {
		return err
	}
	// To someone who has not opened the thread before, all of it is new and none is marked.
	returning := !page.Activity.New
	shown := map[events.EntryID]bool{page.Root.ID: true}
	for i, p := range page.Posts {
		shown[p.ID], page.Posts[i].Unread = true, returning && p.ID >= unread[0].ID && p.Author != page.Root.viewer
	}
	if page.read = readUpTo(unread, shown, now); w.after != 0 && page.Next == "" {
		page.read = now
	}
	switch {
	case !returning:
	case !shown[unread[0].ID]:
		page.FirstUnread = entryPath(unread[0].ID, "/context")
	default:
		if first := slices.IndexFunc(page.Posts, func(p post) bool { return p.Unread }); first >= 0 {
			page.FirstUnread = fmt.Sprint("#e", page.Posts[first].ID)
		}
	}
	return nil
}

// looking reports whether a person is shown the answer. The script says when it fetches for a hidden tab.
func looking(r *http.Request) bool {
	return r.Method != http.MethodHead && !r.URL.Query().Has("hidden") && r.Header.Get("Sec-Purpose") == ""
}

// markRead does not fail a page: a mark that is not stored only leaves something looking unread.
func (p *Pages) markRead(r *http.Request, thread events.EntryID, until events.Seq) {
	if until != 0 && looking(r) {
		_ = p.backend.Mark(r.Context(), func(m *marks.Marks) { m.Threads.Read(thread, until) })
	}
}

// firstUnread leads to the oldest post of a thread that the viewer has not read, or else to its start.
func (p *Pages) firstUnread(w http.ResponseWriter, r *http.Request) error {
	id, err := entryID(r)
	if err != nil {
		return err
	}
	if err := p.survey(r, func(_ scene, a *activity.View) error {
		thread, err := a.Thread(id)
		if err != nil || !thread.Unread {
			return err
		}
		unread, err := a.Unread(id, 1)
		if len(unread) > 0 {
			id = unread[0].ID
		}
		return err
	}); err != nil {
		return err
	}
	address, err := p.locate(r, id)
	if err != nil {
		return err
	}
	return seeOther(w, address)
}

// markSeen is how the script tells of replies that arrived on an open page and were scrolled to.
func (p *Pages) markSeen(w http.ResponseWriter, r *http.Request) error {
	id, err := entryID(r)
	if err != nil {
		return err
	}
	if len(r.PostForm["seen"]) > maxSeen {
		return fault.New(fault.TooLarge, "one request may name at most %d posts", maxSeen)
	}
	seen := map[events.EntryID]bool{}
	for _, text := range r.PostForm["seen"] {
		post, err := number[events.EntryID](url.Values{"seen": {text}}, "seen")
		if seen[post] = true; err != nil {
			return err
		}
	}
	var read events.Seq
	if err := p.survey(r, func(s scene, a *activity.View) error {
		thread, err := a.Thread(id)
		if err != nil || !thread.Unread {
			return err
		}
		unread, err := a.Unread(id, len(seen)+1)
		read = readUpTo(unread, seen, s.view.Seq)
		return err
	}); err != nil {
		return err
	}
	p.markRead(r, id, read)
	w.WriteHeader(http.StatusNoContent)
	return nil
}

// markAllRead reaches as far as the page that offered it, so that it hides nothing newer.
func (p *Pages) markAllRead(w http.ResponseWriter, r *http.Request) error {
	until, err := number[events.Seq](r.PostForm, "seq")
	if err != nil {
		return err
	}
	applied, _ := p.backend.Entries.Applied()
	if err := p.backend.Mark(r.Context(), func(m *marks.Marks) { m.Threads.ReadAll(min(until, applied)) }); err != nil {
		return err
	}
	return seeOther(w, "/")
}

// AnyUnread reports whether Home lists an unread thread.
func (page entryPage) AnyUnread() bool {
	return slices.ContainsFunc(page.Latest, func(r row) bool { return r.Activity.Unread })
}
