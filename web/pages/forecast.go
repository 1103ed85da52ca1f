package pages

import (
	"fmt"
	"slices"
	"strings"

	"cadre/events"
	"cadre/internal/access"
	"cadre/internal/fault"
	"cadre/projections/entries"
)

// maxSurveyed is how many readable replies a forecast looks at.
const maxSurveyed = 2000

// proposal is all of an entry that decides who may do what.
type proposal struct {
	setting
	Author     events.UserID
	Parent     events.EntryID
	Executable int
}

// forecast says what a proposal would bring about. It rests only on what the viewer can read.
type forecast struct {
	Sentence string
	Warnings []string
	// Offer invites the viewer to carry the change to the replies, if there are any that it could reach.
	Offer string
}

// forecaster holds an entry as it would be.
type forecaster struct {
	scene
	proposal
	guard           access.Guard
	self, anonymous access.Viewer
	// parent is nil if there is none, or if the viewer cannot read it.
	parent *entries.Entry
}

func (s scene) forecaster(next proposal) (f forecaster, err error) {
	f = forecaster{scene: s, proposal: next}
	if f.self, f.anonymous, err = s.view.Viewers(); err != nil {
		return f, err
	}
	if f.guard, err = s.view.Guard(s.entry.ID); err != nil {
		return f, err
	}
	f.guard.Permissions, f.guard.Group, f.guard.Author = next.Permissions, next.Group, next.Author
	parent, err := s.view.Entry(next.Parent, 0)
	switch {
	case err == nil:
		f.parent, f.guard.ParentAuthor = &parent, parent.Author
	case !fault.Is(err, fault.NotFound):
		return f, err
	case next.Parent != s.entry.Parent:
		f.guard.ParentAuthor = 0
	}
	return f, nil
}

// forecast compares a proposal with the entry as it is.
func (s scene) forecast(now, next proposal) (told forecast, err error) {
	f, err := s.forecaster(next)
	if err != nil {
		return told, err
	}
	if next == now {
		told.Sentence, err = f.sentence("can")
		return told, err
	}
	if told.Sentence, err = f.sentence("will be able to"); err != nil {
		return told, err
	}
	switch own := f.guard.Rights(f.self); {
	case !own.Has(access.Read):
		told.Warnings = append(told.Warnings, "You are locking yourself out: you will not be able to read it, or to open this page again.")
	case !own.Has(access.Direct):
		told.Warnings = append(told.Warnings, "You are locking yourself out: you will not be able to manage it, so you cannot undo this.")
	}
	if f.parent != nil {
		above, err := s.view.Guard(f.parent.ID)
		if err != nil {
			return told, err
		}
		if f.guard.MorePublic(above, f.anonymous) {
			told.Warnings = append(told.Warnings, fmt.Sprintf("It will be more public than “%s”, which it stands under.", s.post(*f.parent).Label()))
		}
	}
	if next.setting != now.setting {
		err = f.survey(&told)
	}
	return told, err
}

// survey adds what a change of the setting means for the replies.
func (f forecaster) survey(told *forecast) error {
	replies, err := f.view.GuardsUnder(f.entry.ID, maxSurveyed)
	var reachable, exposed, stuck int
	for _, reply := range replies {
		reached := reply.Rights(f.self).Has(access.Direct) && !reply.Held
		if reached {
			reachable++
		}
		if reply.MorePublic(f.guard, f.anonymous) {
			if exposed++; !reached {
				stuck++
			}
		}
	}
	some := ""
	if len(replies) == maxSurveyed {
		some = "at least "
	}
	if exposed > 0 {
		warning := fmt.Sprintf("By itself, this leaves %s%s under it more public than it is.", some, count(exposed, "post"))
		if stuck > 0 {
			warning += fmt.Sprintf(" You may not manage %s%s of those; a moderator can.", some, thousands(int64(stuck)))
		}
		told.Warnings = append(told.Warnings, warning)
	}
	if reachable > 0 || some != "" {
		told.Offer = fmt.Sprintf("Apply the change to its replies too (you may manage %s%s)", some, count(reachable, "post"))
	}
	return err
}

// share is some people who all get the same rights.
type share struct {
	who    []string
	rights access.Rights
}

// sentence says who gets what, and names together those who get the same.
func (f forecaster) sentence(modal string) (string, error) {
	var shares []share
	add := func(who string, rights access.Rights) {
		if i := slices.IndexFunc(shares, func(s share) bool { return s.rights == rights }); i >= 0 {
			shares[i].who = append(shares[i].who, who)
		} else {
			shares = append(shares, share{[]string{who}, rights})
		}
	}
	gets := f.guard.Audience(f.anonymous)
	if f.Author != 0 {
		author, err := f.view.User(f.Author)
		if err != nil {
			return "", err
		}
		add("its author ("+f.call(author.ID, author.DisplayName)+")", gets.Author)
	}
	if f.parent == nil && f.Parent != 0 {
		add("the author of its parent", gets.ParentAuthor)
	} else if f.parent != nil && f.parent.Author != 0 && f.parent.Author != f.Author {
		add("the author of its parent ("+f.call(f.parent.Author, f.parent.AuthorName)+")", gets.ParentAuthor)
	}
	if f.Group != 0 && f.Group != access.Members {
		group, err := f.groupName(f.Group)
		if err != nil {
			return "", err
		}
		add("the group "+group, gets.Member)
	}
	add("anyone else who is signed in", gets.SignedIn)
	add("visitors who are not signed in", gets.Anonymous)

	clauses := make([]string, len(shares))
	for i, s := range shares {
		clauses[i] = series(s.who) + " " + modal + " " + deeds(s.rights, f.Executable)
	}
	return sentence(strings.Join(clauses, "; ")), nil
}

func (f forecaster) call(user events.UserID, name string) string {
	if user == f.viewer.ID {
		return "you"
	}
	return name
}
