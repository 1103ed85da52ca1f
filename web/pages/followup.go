package pages

import (
	"cadre/events"
	"cadre/internal/access"
	"cadre/internal/fault"
)

// addressee is where a follow-up must hang for the other person to read it.
type addressee struct {
	parent events.EntryID
	name   string
}

// followUp finds the other reader of the viewer's own private post. A reply under that
// post would have the viewer as both of its readers, so it goes beside it. For any
// other entry, and for a note that nobody else reads, it gives the zero value.
func (s scene) followUp() (addressee, error) {
	own := s.post(s.entry)
	permissions, err := access.Parse(own.Permissions)
	if err != nil || s.viewer.ID == 0 || own.Author != s.viewer.ID || !own.private() || !permissions.In(access.ParentAuthor).Has(access.Read) {
		return addressee{}, err
	}
	answered, err := s.view.Entry(own.Parent, 0)
	if fault.Is(err, fault.NotFound) {
		if owner, err := s.view.InboxOwner(own.Parent); err != nil || owner.ID != 0 {
			return addressee{own.Parent, owner.DisplayName}, err
		}
		return addressee{}, nil
	} else if err != nil || answered.Author == 0 || answered.Author == s.viewer.ID {
		return addressee{}, err
	}
	return addressee{answered.ID, answered.AuthorName}, nil
}

// followUp is the scene's, or the zero value if the sender cannot read what they answer.
func (form submission) followUp() (to addressee, err error) {
	err = form.open(func(s scene) (err error) {
		to, err = s.followUp()
		return err
	})
	if fault.Is(err, fault.NotFound) {
		return addressee{}, nil
	}
	return to, err
}
