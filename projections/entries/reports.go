package entries

import (
	"cadre/events"
	"cadre/internal/access"
	"cadre/internal/fault"
)

// Report is an open report to the moderators. Its entry's title is the reason, and its creator the reporter.
type Report struct {
	Entry  Entry          `json:"entry"`
	About  events.EntryID `json:"about" doc:"The entry that was reported"`
	Copied bool           `json:"copied" doc:"The report's body holds a copy of that entry's text"`
	// Post is nil unless the viewer can open it, and Writer unless they can or it was copied.
	Post   *Entry `json:"post,omitempty" doc:"That entry now, if you can read it"`
	Writer *User  `json:"writer,omitempty" doc:"Who created that entry, if you can read it or it was copied"`
}

type openReport struct {
	version
	about  events.EntryID
	copied bool
}

// eachReport visits the open reports after an id that the viewer can read, oldest first. visit must not query.
func (v *View) eachReport(after int64, visit func(openReport) bool) error {
	var r openReport
	return v.t.Each(`SELECT `+columns+`, ifnull((SELECT author FROM entries p WHERE p.id = entries.parent), 0), about, copied != 0
		FROM reports CROSS JOIN entries ON id = entry WHERE open AND entry > ? ORDER BY entry`,
		[]any{after}, append(fields(&r.Entry), &r.parentAuthor, &r.about, &r.copied),
		func() bool { return !r.guard().Lists(v.viewer) || visit(r) })
}

// CountReports counts the open reports that the viewer can read, as far as limit.
func (v *View) CountReports(limit int) (n int, err error) {
	if !v.In(access.Moderators) {
		return 0, nil
	}
	err = v.eachReport(0, func(openReport) bool {
		n++
		return n < limit
	})
	return n, err
}

// Reports lists the open reports, oldest first. It is for moderators.
func (v *View) Reports(p Paging) (Page[Report], error) {
	if !v.In(access.Moderators) {
		return Page[Report]{}, fault.New(fault.Forbidden, "only those in the group moderators may see the reports")
	}
	limit, from, err := v.begin(p)
	if err != nil {
		return Page[Report]{}, err
	}
	page := filling[openReport]{limit: limit}
	if err := v.eachReport(from.after, func(r openReport) bool { return page.add(r, int64(r.ID), int(r.Size)) }); err != nil {
		return Page[Report]{}, err
	}
	items := make([]Report, len(page.items))
	for i, r := range page.items {
		if items[i], err = v.report(r); err != nil {
			return Page[Report]{}, err
		}
	}
	return pageOf(v, &page, v.Seq, items), nil
}

func (v *View) report(r openReport) (Report, error) {
	about, err := v.t.versionAt(r.about, v.Seq)
	if err != nil {
		return Report{}, err
	}
	readable := []version{r.version}
	if about.guard().Opens(v.viewer) {
		readable = append(readable, about)
	}
	shown, err := v.t.show(readable, v.viewer, v.render)
	if err != nil {
		return Report{}, err
	}
	report := Report{Entry: shown[0], About: r.about, Copied: r.copied}
	if len(shown) > 1 {
		report.Post = &shown[1]
	}
	if about.Creator == access.Anonymous || report.Post == nil && !r.copied {
		return report, nil
	}
	writer, err := v.User(about.Creator)
	report.Writer = &writer
	return report, err
}

// keepReports notes a new report, and whether one is open.
func (t tables) keepReports(e *events.Event) error {
	switch {
	case e.Data.Report != nil:
		return t.Exec(`INSERT INTO reports VALUES (?, ?, ?, ?, 1)`, e.Entry, e.Seq, e.Data.Report.About, e.Data.Report.Copied)
	case e.Kind == events.EntryDeleted || e.Kind == events.EntryRestored:
		return t.Exec(`UPDATE reports SET open = ? WHERE entry = ?`, e.Kind == events.EntryRestored, e.Entry)
	}
	return nil
}
