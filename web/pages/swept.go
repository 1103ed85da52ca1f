package pages

import (
	"fmt"
	"net/http"

	"cadre/commands"
)

// sweptURL is where a recursive change leads, so that reloading the report sends nothing again.
func sweptURL(result commands.Result) string {
	return entryPath(result.Entry, fmt.Sprint("/swept?left=", result.LeftAlone))
}

// swept reports how many replies a recursive change left alone.
func (p *Pages) swept(w http.ResponseWriter, r *http.Request) error {
	id, err := entryID(r)
	if err != nil {
		return err
	}
	left, err := number[int64](r.URL.Query(), "left")
	if err != nil {
		return err
	}
	page := outcomePage{Heading: "Done", Lead: "No reply that you can read was left alone.", Onward: []crumb{{"Go to Home", "/"}}}
	if left > 0 {
		page.Lead = fmt.Sprintf("Left alone under it: %s.", count(left, "post"))
		page.Details = []string{
			"A change reaches only the posts that you may manage. A moderator can reach the others.",
			"New rights and a new group go only to replies that had the same readers, so a private one stays private.",
		}
	}
	// The change may have put the entry out of the viewer's reach, and then only Home is offered.
	_ = p.within(r, id, func(s scene) error {
		page.Onward = []crumb{{"See it", entryPath(id, "/context")}}
		if s.entry.Deleted {
			page.Heading, page.Onward = "Deleted", []crumb{{"Go to Home", "/"}, {"Restore it with its replies", entryPath(id, "/restore")}}
		}
		return nil
	})
	return p.report(w, r, page)
}
