package pages

import (
	"cmp"
	"fmt"
	"net/http"
	"slices"
	"strconv"
	"strings"

	"cadre/commands"
	"cadre/events"
	"cadre/internal/fault"
	"cadre/projections/entries"
)

// maxChosen is how many texts one form may name: as many as a search finds.
const maxChosen = 1000

var errChoice = fault.New(fault.Malformed, "the choice of text arrived damaged")

// eraseChosen erases the ticked texts, entry by entry.
func (p *Pages) eraseChosen(w http.ResponseWriter, r *http.Request) error {
	chosen, err := parseChosen(r.PostForm["chosen"])
	if err != nil {
		return err
	}
	reason, err := checkConsent(r)
	if len(chosen) == 0 {
		// A command that names no revision erases them all.
		err = fault.New(fault.Invalid, "nothing was ticked, so nothing was erased")
	}
	if err != nil {
		return p.eraseAgain(w, r, chosen, nil, err)
	}

	var done []string
	all := erasuresOf(chosen, reason)
	for _, command := range all {
		key := r.PostForm.Get("key")
		if key != "" {
			key = fmt.Sprintf("%s/%d", key, command.Entry)
		}
		erased, err := p.erase(r, key, command)
		if done = append(done, erased...); err != nil {
			return p.eraseAgain(w, r, chosen, done, err)
		}
	}
	onward := []crumb{{"Look for more to erase", "/erase"}}
	if len(all) == 1 {
		onward = append(onward, crumb{"See the entry's history", entryPath(all[0].Entry, "/history")})
	}
	return p.report(w, r, erasureReport(done, onward))
}

// parseChosen reads values of the form ENTRY:SEQ:FIELD. With no FIELD, commands.Erase chooses the fields.
func parseChosen(values []string) (chosen []entries.Find, err error) {
	if len(values) > maxChosen {
		return nil, fault.New(fault.TooLarge, "at most %d texts may be erased at once", maxChosen)
	}
	for _, value := range values {
		parts := strings.Split(value, ":")
		if len(parts) != 3 {
			return nil, errChoice
		}
		id, idErr := strconv.ParseUint(parts[0], 10, 63)
		seq, seqErr := strconv.ParseUint(parts[1], 10, 63)
		if cmp.Or(idErr, seqErr) != nil {
			return nil, errChoice
		}
		chosen = append(chosen, entries.Find{Entry: events.EntryID(id), Seq: events.Seq(seq), Field: events.Field(parts[2])})
	}
	return chosen, nil
}

func erasuresOf(chosen []entries.Find, reason string) (all []commands.Erase) {
	for _, f := range chosen {
		i := slices.IndexFunc(all, func(c commands.Erase) bool { return c.Entry == f.Entry })
		if i < 0 {
			i, all = len(all), append(all, commands.Erase{Entry: f.Entry, Reason: reason})
		}
		revision := events.Erasure{Seq: f.Seq}
		if f.Field != "" {
			revision.Fields = []events.Field{f.Field}
		}
		all[i].Revisions = append(all[i].Revisions, revision)
	}
	return all
}

// erase carries out an erasure, and says what went as the log has it, which may be less than was asked for.
func (p *Pages) erase(r *http.Request, key string, command commands.Erase) (erased []string, err error) {
	result, err := p.backend.Erase(r.Context(), key, command)
	if err != nil {
		return nil, err
	}
	for seq := result.Version; seq <= result.Seq; seq++ {
		e, err := p.backend.Audit.Log.Get(r.Context(), seq)
		if err != nil {
			return erased, fault.Wrap(err, fault.Unavailable, "the text is erased, but the log is out of reach for a list of it")
		}
		for _, target := range e.Data.Erased {
			erased = append(erased, fmt.Sprintf("Entry %d, version %d: %s", e.Entry, target.Seq, fieldList(target.Fields)))
		}
		if e.Last {
			break
		}
	}
	return erased, nil
}

func erasureReport(done []string, onward []crumb) outcomePage {
	if len(done) == 0 {
		return outcomePage{Heading: "Nothing was left to erase", Lead: "That text had been erased already. Your request is on the log.", Onward: onward}
	}
	return outcomePage{
		Heading: "Erased", Details: done, Onward: onward,
		Lead: "Text from " + count(len(done), "version") + " is gone for good. Who wrote it, and when, stays on the log. Backups made earlier still hold it.",
	}
}
