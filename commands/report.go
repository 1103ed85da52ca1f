package commands

import (
	"fmt"
	"strings"

	"cadre/events"
	"cadre/internal/access"
	"cadre/internal/fault"
	"cadre/internal/state"
)

// maxCopy is how much of a post a report copies, in bytes. Quoting can triple it.
const maxCopy = 64 << 10

var (
	// The box gives nobody c: only Report drops into it, so a copy in a report cannot be forged.
	reportBox = access.Compose(access.None, access.None, access.Read, access.None)
	// A report has no author, so its reporter cannot change it, and a moderator can close their own.
	reportEntry = access.Compose(access.None, access.None, access.Comment|access.Direct|access.Read, access.None)
)

// Report tells the moderators about an entry that the actor can read. It makes an
// entry in their box, and the box if there is none yet.
type Report struct {
	Entry  events.EntryID
	Reason string
	// Copy puts the entry's text in the report, where moderators can read it even if the entry is private.
	Copy bool
	// Text is that text, as the caller read it for the actor at Version. A repeat may find it changed.
	Text    string     `json:"-"`
	Version events.Seq `json:"-"`
}

func (c Report) decide(s situation) (all []*events.Event, err error) {
	if _, err := s.entry(c.Entry, access.Read, "report"); err != nil {
		return nil, err
	}
	if s.actor.User == access.Anonymous {
		return nil, fault.New(fault.Forbidden, "sign in to report a post")
	}
	if strings.TrimSpace(c.Reason) == "" {
		return nil, fault.New(fault.Invalid, "say what is wrong with it")
	}
	if _, err := cleanText(events.Reason, c.Reason); err != nil {
		return nil, err
	}

	id, box := s.site.NextEntry(), s.site.Reports
	if box == 0 {
		box, id = id, id+1
		made, err := s.created(state.Entry{ID: box, Group: access.Moderators, Permissions: reportBox}, "Reports", "", "")
		if err != nil {
			return nil, err
		}
		made.Actor, made.Via.System, made.Data.Reports = access.Anonymous, true, true
		all = append(all, made)
	}
	report, err := s.created(state.Entry{ID: id, Parent: box, Group: access.Moderators, Permissions: reportEntry}, c.Reason, "", c.body())
	if err != nil {
		return nil, err
	}
	if report.Data.Report = (&events.Report{About: c.Entry}); c.Copy {
		report.Data.Report.Copied = c.Version
	}
	return append(all, report), nil
}

// body has nothing that the reporter typed.
func (c Report) body() string {
	link := fmt.Sprintf("[entry %d](/e/%[1]d/context)", c.Entry)
	if !c.Copy {
		return "About " + link + "."
	}
	lead, text := "A copy of ", c.Text
	if len(text) > maxCopy {
		lead, text = "A copy of the start of ", strings.ToValidUTF8(text[:maxCopy], "")
	}
	return lead + link + ", as it was when reported:\n\n> " + strings.ReplaceAll(text, "\n", "\n> ")
}

// CloseReport deletes a report, so it can be restored like any entry.
type CloseReport struct {
	Report events.EntryID
}

func (c CloseReport) decide(s situation) ([]*events.Event, error) {
	entry, _ := s.site.Entry(c.Report)
	if entry.Parent == 0 || entry.Parent != s.site.Reports || !s.site.Guard(entry).Lists(s.actor) {
		return nil, fault.New(fault.NotFound, "report %d was not found, or is closed already", c.Report)
	}
	return Delete{Entry: c.Report}.decide(s)
}
