package pages

import (
	"crypto/rand"
	"fmt"
	"net/http"
	"slices"

	"cadre/commands"
	"cadre/events"
	"cadre/internal/fault"
	"cadre/projections/entries"
	"cadre/web/internal/backend"
)

// maxDestinations is how many boards the form for a move lists.
const maxDestinations = 200

// moderatePage offers the measures that fit an entry.
type moderatePage struct {
	Entry events.EntryID
	// Post is nil after a refusal, if the viewer cannot read it by their own rights.
	Post   *post
	Crumbs []crumb
	Roles  roles
	Forms  []*measureForm
	// Boards are those that it could be moved to.
	Boards []entries.Entry
}

// measureForm is a measure's form, with what is in its fields.
type measureForm struct {
	measure
	Key, Reason, Value string
	Recursive          bool
	Base               events.Seq
	Board              events.EntryID
	Problem            string
	// Theirs is the body as it now is, after a conflict.
	Theirs *string
}

func (p *Pages) moderate(w http.ResponseWriter, r *http.Request) error {
	id, err := entryID(r)
	if err != nil {
		return err
	}
	page := moderatePage{Entry: id}
	if err := p.within(r, id, page.fill); err != nil {
		return err
	}
	return p.render(w, r, http.StatusOK, "moderate", "Moderate", page)
}

func (page *moderatePage) fill(s scene) (err error) {
	page.Post, page.Roles = new(s.post(s.entry)), rolesIn(s.view)
	for _, m := range measures {
		if m.fits(s.entry, page.Roles) {
			form := &measureForm{measure: m, Key: rand.Text(), Reason: s.lens.Reason, Base: s.entry.Version, Recursive: m.spreading}
			if m.present != nil {
				form.Value = m.present(s.entry)
			}
			page.Forms = append(page.Forms, form)
		}
	}
	if page.Boards, err = s.destinations(); err != nil {
		return err
	}
	page.Crumbs, err = s.crumbsThrough()
	return err
}

// destinations gives the other boards on which the viewer can post.
func (s scene) destinations() ([]entries.Entry, error) {
	boards, err := s.view.List(entries.Query{Entry: homeID, Order: entries.Children, Paging: entries.Paging{Limit: maxDestinations}})
	if fault.Is(err, fault.NotFound) {
		return nil, nil
	}
	return slices.DeleteFunc(boards.Items, func(board entries.Entry) bool {
		return board.ID == s.entry.ID || board.ID == s.entry.Parent || !s.post(board).May('c') && !rolesIn(s.view).Admin
	}), err
}

// take carries out a measure, by override.
func (p *Pages) take(m measure) handler {
	return func(w http.ResponseWriter, r *http.Request) error {
		id, err := entryID(r)
		if err != nil {
			return err
		}
		result, err := p.writeByOverride(r, m, id)
		if err != nil {
			return p.moderateAgain(w, r, m, id, err)
		}
		page := outcomePage{
			Heading: fmt.Sprintf("%s: entry %d", m.done, id),
			Lead:    fmt.Sprintf("Event %d on the log records that, with your name and your reason.", result.Version),
			Onward:  []crumb{{"See the post", entryPath(id, "/context")}, {"Moderate it further", entryPath(id, "/moderate")}},
		}
		if m.holds {
			page.Details = append(page.Details, "It is now held: its author cannot delete, restore or move it, or change its permissions, until it is released.")
		}
		if p.carriedNothing(r, result) {
			page.Details = append(page.Details, "No permissions under it have changed. Only a change of its own permissions is carried down, and it had these already.")
		}
		if result.LeftAlone > 0 {
			page.Details = append(page.Details, fmt.Sprintf("Left alone under it: %s.", count(result.LeftAlone, "post")))
		}
		return p.report(w, r, page)
	}
}

// carriedNothing reports whether a recursive change of permissions found the entry as it was to be left.
func (p *Pages) carriedNothing(r *http.Request, result commands.Result) bool {
	if !r.PostForm.Has("recursive") {
		return false
	}
	// The write is done, so a log that is out of reach must not turn its report into a refusal.
	e, err := p.backend.Audit.Log.Get(r.Context(), result.Version)
	return err == nil && e.Kind == events.EntryDirected && e.Data.Permissions == nil && e.Data.Held != nil && *e.Data.Held
}

func (p *Pages) writeByOverride(r *http.Request, m measure, id events.EntryID) (commands.Result, error) {
	if err := backend.CallOf(r.Context()).Override(r.PostForm.Get("reason")); err != nil {
		return commands.Result{}, err
	}
	command, err := m.command(submission{r.PostForm, id, func(fn func(scene) error) error { return p.reach(r, id, fn) }})
	if err != nil {
		return commands.Result{}, err
	}
	return p.backend.Do(r.Context(), r.PostForm.Get("key"), command)
}

// reach is within for a request that has a reason. It reads by override, and logs that, only if it must.
func (p *Pages) reach(r *http.Request, id events.EntryID, fn func(scene) error) error {
	if err := p.within(r, id, fn); !fault.Is(err, fault.NotFound) {
		return err
	}
	if err := p.backend.Unlock(r.Context(), id, "entry"); err != nil {
		return err
	}
	return p.within(r, id, fn)
}

// moderateAgain shows a refused measure, alone, with the cause and all that was typed.
func (p *Pages) moderateAgain(w http.ResponseWriter, r *http.Request, m measure, id events.EntryID, refusal error) error {
	sent := r.PostForm
	form := &measureForm{measure: m, Key: keyAfter(r, refusal), Reason: sent.Get("reason"), Value: sent.Get(m.Field), Recursive: sent.Has("recursive")}
	form.Base, _ = number[events.Seq](sent, "base")
	form.Board, _ = number[events.EntryID](sent, "board")
	overlap := m.Field == "body" && fault.Is(refusal, fault.Conflict)
	read := p.within
	if overlap {
		read = p.reach
	}
	page := moderatePage{Entry: id}
	// The form must come back even if the entry is out of reach.
	if read(r, id, page.fill) == nil && overlap {
		form.Theirs, form.Base = &page.Post.Body, page.Post.Version
	}
	page.Forms = []*measureForm{form}
	var status int
	status, form.Problem = p.explain(r, refusal)
	return p.render(w, r, status, "moderate", "Moderate", page)
}
