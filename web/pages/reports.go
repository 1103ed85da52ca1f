package pages

import (
	"cmp"
	"html/template"
	"net/http"
	"strconv"

	"cadre/commands"
	"cadre/internal/fault"
	"cadre/projections/entries"
)

// maxCounted is the most open reports that the menu tells apart.
const maxCounted = 99

// reportCount is how many reports are open.
type reportCount int

func (n reportCount) String() string {
	if n > maxCounted {
		return strconv.Itoa(maxCounted) + "+"
	}
	return strconv.Itoa(int(n))
}

func countReports(v *entries.View) (reportCount, error) {
	n, err := v.CountReports(maxCounted + 1)
	return reportCount(n), err
}

// reportPage asks what is wrong with a post. Post is nil after a refusal, if the viewer can no longer read it.
type reportPage struct {
	Action string
	Post   *post
	Crumbs []crumb
	Sent   attempt
}

func (p *Pages) reportForm(w http.ResponseWriter, r *http.Request) error {
	return p.askReport(w, r, nil)
}

func (p *Pages) askReport(w http.ResponseWriter, r *http.Request, refusal error) error {
	id, err := entryID(r)
	if err != nil {
		return err
	}
	page := reportPage{Action: entryPath(id, "/report"), Sent: p.attempt(r, "", refusal)}
	if err := p.within(r, id, func(s scene) (err error) {
		page.Post = new(s.post(s.entry))
		page.Crumbs, err = s.crumbsThrough()
		return err
	}); err != nil && refusal == nil {
		return err
	}
	return p.render(w, r, page.Sent.status, "report", "Report a post", page)
}

func (p *Pages) reportPost(w http.ResponseWriter, r *http.Request) error {
	id, err := entryID(r)
	if err != nil {
		return err
	}
	if err := p.backend.Report(r.Context(), r.PostForm.Get("key"), id, r.PostForm.Get("reason"), r.PostForm.Has("copy")); err != nil {
		return p.askReport(w, r, err)
	}
	return p.report(w, r, outcomePage{
		Heading: "Thank you", Lead: "The moderators have your report. Nobody else is told that you sent it.",
		Onward: []crumb{{"Back to the post", entryPath(id, "/context")}},
	})
}

type reportsPage struct {
	Reports []listedReport
	Next    string
}

type listedReport struct{ entries.Report }

// Copy is the report's body, and Text the reported post's. The Markdown renderer has sanitised both.
func (r listedReport) Copy() template.HTML { return post{Entry: r.Entry}.Content() }
func (r listedReport) Text() template.HTML { return post{Entry: *r.Post}.Content() }

// Reporter is who sent it.
func (r listedReport) Reporter() string { return cmp.Or(r.Entry.CreatorName, "Anonymous") }

func (p *Pages) reports(w http.ResponseWriter, r *http.Request) error {
	var page reportsPage
	if err := p.backend.Read(r.Context(), func(v *entries.View) error {
		open, err := v.Reports(pagingOf(r))
		for _, report := range open.Items {
			page.Reports = append(page.Reports, listedReport{report})
		}
		page.Next = open.Next
		return err
	}); err != nil {
		return err
	}
	return p.render(w, r, http.StatusOK, "reports", "Reports", page)
}

// closeReport does not mind that another moderator was quicker.
func (p *Pages) closeReport(w http.ResponseWriter, r *http.Request) error {
	id, err := entryID(r)
	if err != nil {
		return err
	}
	if _, err := p.backend.Do(r.Context(), r.PostForm.Get("key"), commands.CloseReport{Report: id}); err != nil && !fault.Is(err, fault.NotFound) {
		return err
	}
	return seeOther(w, "/reports")
}
