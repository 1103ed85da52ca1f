package pages

import (
	"fmt"
	"net/http"
	"strconv"

	"cadre/events"
	"cadre/projections/audit"
	"cadre/projections/entries"
	"cadre/web/internal/backend"
)

// eventPage is one event of the audit log.
type eventPage struct {
	audit.Detail
	Deed       deed
	Lens       lens
	Properties []propertyChange
	// Override is offered to an admin from whom text is withheld. Problem is why it was refused.
	Override *reasonForm
	Problem  string
}

// propertyChange is a row of the before-and-after table.
type propertyChange struct{ Name, Before, After string }

// Hidden reports whether the text on either side of the event is withheld.
func (page eventPage) Hidden() bool {
	return page.Event.Withheld || page.After != nil && page.Difference == nil
}

// auditEvent reads by override if it is sent a reason.
func (p *Pages) auditEvent(w http.ResponseWriter, r *http.Request) error {
	seq, err := strconv.ParseUint(r.PathValue("seq"), 10, 63)
	if err != nil {
		return errNoPage
	}
	ctx, status := r.Context(), http.StatusOK
	var page eventPage
	if page.Detail, err = p.backend.AuditEvent(ctx, events.Seq(seq)); err != nil {
		return err
	}
	if r.Method == http.MethodPost {
		if err := p.discloseEvent(r, &page); err != nil {
			status, page.Problem = p.explain(r, err)
		}
	}
	deeds, err := p.deeds(r, page.Event)
	if err != nil {
		return err
	}
	page.Deed, page.Lens = deeds[0], lensOf(r)
	if err := p.backend.Read(ctx, func(v *entries.View) (err error) {
		if page.Hidden() && rolesIn(v).Admin {
			page.Override = &reasonForm{r.URL.Path, "As an admin you can see it.", "Show by override", r.PostForm.Get("reason")}
		}
		page.Properties, err = compareFacts(v, page.Before, page.After)
		return err
	}); err != nil {
		return err
	}
	return p.render(w, r, status, "audit_event", fmt.Sprint("Event ", seq), page)
}

// discloseEvent leaves the page as it is if the override is refused.
func (p *Pages) discloseEvent(r *http.Request, page *eventPage) error {
	if err := backend.CallOf(r.Context()).Override(r.PostForm.Get("reason")); err != nil {
		return err
	}
	detail, err := p.backend.AuditEvent(r.Context(), page.Event.Seq)
	if err == nil {
		page.Detail = detail
	}
	return err
}

var propertyNames = [...]string{"Parent", "Owner", "Group", "Permissions", "Template", "Mode", "Priority", "Size", "Deleted", "Held"}

// modeNames is indexed by an entry's executable.
var modeNames = []string{"plain", "script, run as its owner", "script, run as the viewer", "template", "function"}

// compareFacts gives the properties that differ. For a new entry that is all of them.
func compareFacts(v *entries.View, before, after *entries.Facts) (rows []propertyChange, err error) {
	was, err := spellFacts(v, before)
	if err != nil {
		return nil, err
	}
	is, err := spellFacts(v, after)
	for i, name := range propertyNames {
		if was[i] != is[i] {
			rows = append(rows, propertyChange{name, was[i], is[i]})
		}
	}
	return rows, err
}

// spellFacts gives the values that go with propertyNames, which for nil are empty.
func spellFacts(v *entries.View, f *entries.Facts) (values [len(propertyNames)]string, err error) {
	if f == nil {
		return values, nil
	}
	owner := "nobody"
	if f.Author != 0 {
		user, err := v.User(f.Author)
		if err != nil {
			return values, err
		}
		owner = fmt.Sprintf("%s (user %d)", user.DisplayName, user.ID)
	}
	group, err := groupName(v, f.Group)
	entry := func(id events.EntryID) string {
		if id == 0 {
			return "none"
		}
		return entryName("", int64(id))
	}
	yesNo := map[bool]string{true: "yes", false: "no"}
	return [...]string{
		entry(f.Parent), owner, group, f.Permissions, entry(f.Template), modeNames[f.Executable],
		strconv.Itoa(f.Priority), count(f.Size, "byte"), yesNo[f.Deleted], yesNo[f.Held],
	}, err
}
