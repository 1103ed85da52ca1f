package pages

import (
	"net/http"

	"cadre/projections/audit"
	"cadre/projections/entries"
	"cadre/web/internal/backend"
)

// auditPage is the audit console: a filter, and the events that match it.
type auditPage struct {
	Filter auditFilter
	// Problem is why there is no answer, and Down says that the cause is an outage.
	Problem string
	Down    bool

	Source audit.Source
	Events []deed
	// Activity is on the first page only.
	Activity *auditActivity
	Next     string
}

func (p *Pages) audit(w http.ResponseWriter, r *http.Request) error {
	page := auditPage{Filter: filterOf(r)}
	return p.showAudit(w, r, page, p.inquire(r, &page))
}

func (p *Pages) showAudit(w http.ResponseWriter, r *http.Request, page auditPage, refusal error) error {
	status := http.StatusOK
	if refusal != nil {
		status, page.Problem = p.explain(r, refusal)
		page.Problem, page.Down = storeNames.Replace(page.Problem), status == http.StatusServiceUnavailable
	}
	return p.render(w, r, status, "audit", "Audit log", page)
}

func (p *Pages) inquire(r *http.Request, page *auditPage) error {
	ctx := r.Context()
	filter, err := p.parseFilter(r, page.Filter)
	if err != nil {
		return err
	}
	reader, cursor := backend.CallOf(ctx).Reader(), r.URL.Query().Get("cursor")
	found, err := p.backend.Audit.List(ctx, reader, filter, entries.Paging{Limit: pageSize, Cursor: cursor})
	if err != nil {
		return err
	}
	if page.Source = found.Source; found.Next != "" {
		page.Next = page.Filter.With("cursor", found.Next)
	}
	if page.Events, err = p.deeds(r, found.Items...); err != nil || cursor != "" {
		return err
	}
	counted, err := p.backend.Audit.Activity(ctx, reader, filter)
	page.Activity = activityOf(counted, page.Filter, filter)
	return err
}

func (p *Pages) exportAudit(w http.ResponseWriter, r *http.Request) error {
	page := auditPage{Filter: filterOf(r)}
	filter, err := p.parseFilter(r, page.Filter)
	if err == nil {
		err = p.backend.ExportAudit(w, r, filter, r.URL.Query().Get("format"), true)
	}
	if err != nil {
		return p.showAudit(w, r, page, err)
	}
	return nil
}
