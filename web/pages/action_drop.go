package pages

import (
	"net/http"
	"strings"

	"cadre/commands"
)

// drop writes to an entry that its writer may be unable to read.
var drop = action{
	Name: "drop", Heading: "Leave a note", Button: "Send", BodyLabel: "Your note", Leaves: true,
	right: 'c',
	command: func(form submission) (commands.Command, error) {
		if strings.TrimSpace(form.Get("body")) == "" {
			return nil, errNoText
		}
		return commands.Create{Parent: form.entry, Body: form.Get("body")}, nil
	},
}

// offerDrop looks nothing up, so its form is the same whether or not the entry exists.
func (p *Pages) offerDrop(w http.ResponseWriter, r *http.Request) error {
	id, err := entryID(r)
	if err != nil {
		return err
	}
	if !signedIn(r) {
		return seeOther(w, signInURL(here(r)))
	}
	form := drop.blank(id, true)
	form.Hint = "In a drop box, only you and those who handle it can read your note. Anywhere else it is an ordinary reply."
	return p.render(w, r, http.StatusOK, "action", drop.Heading, actionPage{Form: form})
}
