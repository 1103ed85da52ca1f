package pages

import (
	"cmp"
	"errors"
	"net/http"
	"strconv"

	"cadre/events"
	"cadre/internal/fault"
	"cadre/projections/activity"
	"cadre/projections/entries"
)

// maxCrumbs is how many ancestors a page names.
const maxCrumbs = 4

// entryPage is an entry with a page of what is under it: Home, a board or a thread.
type entryPage struct {
	// Template names the page's template.
	Template string
	Root     post
	Heading  string
	Crumbs   []crumb
	Posts    []post
	// Rows is Home's boards or a board's threads, and Latest the threads of all boards.
	Rows, Latest []row
	// These are the addresses of other pages of the list, where there are any.
	First, Previous, Next, Last string
	// Activity is a thread's, if it is in a board.
	Activity activity.Thread
	// FirstUnread leads to the oldest reply that is new since the viewer was last here.
	FirstUnread string
	// Conversation is the address of the one that the entry is a message of.
	Conversation string
	// Form adds to the list. It is nil if the viewer may not.
	Form *composer
	// Seq and Epoch say where a watch takes over.
	Seq   events.Seq
	Epoch string
	Lens  lens
	// Playback is the slider of a thread that is shown as it was.
	Playback *playback
	// Drawing is what the entry's template or script makes of it.
	Drawing drawing

	// read is how far showing the page moves the viewer's mark in the thread, or 0.
	read events.Seq
}

type crumb struct{ Label, URL string }

func (p *Pages) entry(w http.ResponseWriter, r *http.Request) error {
	id, err := entryID(r)
	if err != nil {
		return err
	}
	return p.showEntry(w, r, id)
}

func (p *Pages) showEntry(w http.ResponseWriter, r *http.Request, id events.EntryID) error {
	part, err := windowOf(r)
	if err != nil {
		return err
	}
	var page entryPage
	err = p.backend.Read(r.Context(), func(v *entries.View) error {
		s, err := open(r, v, id)
		if err != nil {
			return err
		}
		slider, err := s.rewind(asked(r))
		if err != nil {
			return err
		}
		page = entryPage{Root: s.post(s.entry), Seq: v.Seq, Epoch: v.Epoch, Lens: s.lens, Playback: slider}
		page.Heading = page.Root.Label()
		if page.Crumbs, err = s.crumbs(); err != nil {
			return err
		}
		switch survey := p.surveyor(r, v); {
		case id == homeID:
			return page.asHome(s, part, survey)
		case s.isBoard(s.entry):
			return page.asBoard(s, part, survey)
		case part.backward && !s.lens.Frozen():
			return s.turnBack(part.before)
		default:
			return page.asThread(s, part, survey)
		}
	})
	if errors.Is(err, errPlaceLost) {
		return seeOther(w, entryURL(id))
	} else if other, ok := errors.AsType[elsewhere](err); ok {
		return seeOther(w, string(other))
	} else if fault.Is(err, fault.NotFound) {
		return p.showScript(w, r, id, err)
	} else if err != nil {
		return err
	}
	if err := p.addDrawing(r, &page); err != nil {
		return err
	}
	p.markRead(r, id, page.read)
	return p.render(w, r, http.StatusOK, page.Template, page.Heading, page)
}

// offerForm gives the page an action's form, if the viewer may use it.
func (page *entryPage) offerForm(s scene, a action) error {
	if s.entry.Deleted || s.lens.Frozen() || !page.Root.May(a.right) {
		return nil
	}
	page.Form = a.blank(s.entry.ID, s.viewer.ID != 0)
	return a.describe(s, page.Form)
}

// Summary describes the page to a link preview.
func (page entryPage) Summary() string { return cmp.Or(page.Root.Subtitle, page.Root.Excerpt()) }

// Invite reports whether to suggest signing in, so as to add to the list.
func (page entryPage) Invite() bool {
	return page.Form == nil && page.Root.viewer == 0 && !page.Root.Deleted && !page.Lens.Frozen()
}

// scene is an entry that a viewer has opened. It lasts as long as its view.
type scene struct {
	view   *entries.View
	viewer entries.User
	entry  entries.Entry
	lens   lens
}

func open(r *http.Request, v *entries.View, id events.EntryID) (s scene, err error) {
	s.view, s.lens = v, lensOf(r)
	if s.viewer, err = viewerOf(r, v); err == nil {
		s.entry, err = v.Entry(id, 0)
	}
	return s, err
}

// isBoard reports whether an entry's children are threads.
func (s scene) isBoard(e entries.Entry) bool { return e.Parent == homeID || e.ID == s.viewer.Inbox }

func (s scene) crumbs() ([]crumb, error) {
	if s.entry.ID == homeID {
		return nil, nil
	}
	ancestors, err := s.view.Ancestors(s.entry.ID, maxCrumbs)
	var all []crumb
	if len(ancestors) == 0 || ancestors[0].ID != homeID {
		all = append(all, crumb{"Home", "/"})
	}
	for _, e := range ancestors {
		all = append(all, crumb{s.post(e).Label(), entryURL(e.ID)})
	}
	return all, err
}

// crumbsThrough is crumbs for a page that stands under the entry's own.
func (s scene) crumbsThrough() ([]crumb, error) {
	all, err := s.crumbs()
	return append(all, crumb{s.post(s.entry).Label(), entryURL(s.entry.ID)}), err
}

// entryID reads the {id} of a route.
func entryID(r *http.Request) (events.EntryID, error) {
	id, err := strconv.ParseUint(r.PathValue("id"), 10, 63)
	if err != nil || id == 0 {
		return 0, errNoPage
	}
	return events.EntryID(id), nil
}

func entryURL(id events.EntryID) string {
	if id == homeID {
		return "/"
	}
	return entryPath(id, "")
}

// entryPath gives the address of a page under an entry's, such as "/history".
func entryPath(id events.EntryID, rest string) string {
	return "/e/" + strconv.FormatInt(int64(id), 10) + rest
}
