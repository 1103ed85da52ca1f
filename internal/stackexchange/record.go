package stackexchange

import (
	"database/sql"
	"strings"

	"cadre/commands"
	"cadre/events"
)

// kind is what a row stands for. The spool's SQL spells these values out.
type kind string

const (
	account    kind = "account"
	question   kind = "question"
	answer     kind = "answer"
	otherPost  kind = "other"
	comment    kind = "comment"
	firstBody  kind = "first body"
	bodyEdit   kind = "body"
	firstTitle kind = "first title"
	titleEdit  kind = "title"
)

var (
	postKinds    = map[int64]kind{1: question, 2: answer}
	historyKinds = map[int64]kind{1: firstTitle, 2: firstBody, 4: titleEdit, 5: bodyEdit, 7: titleEdit, 8: bodyEdit}
)

// maxName is the longest display name or licence that is kept, in characters. Real ones have at most 40.
const maxName = 100

// record is what the import needs of a row.
type record struct {
	kind kind
	// post is the post that it hangs under or revises.
	id, post, at sql.NullInt64
	// user and name say who wrote it. A departed author has only the name.
	user        sql.NullInt64
	name        string
	title, body string
	licence     string
	repair      string
	// skip says why it cannot be imported, if that shows in the row alone.
	skip string
}

// interpret reads a row of a table. It is not wanted if it is history of
// something other than a body or a title, such as tags or votes to close.
func interpret(t table, r row) (rec record, wanted bool) {
	rec = record{id: r.number("id"), at: r.created(), licence: r.name("contentlicense")}
	switch t {
	case users:
		rec.kind, rec.user, rec.name = account, rec.id, r.name("displayname")
	case posts:
		rec.readPost(&r)
	case comments:
		rec.kind, rec.body = comment, r.text("text")
		rec.readChild(&r)
	case history:
		code := r.number("posthistorytypeid")
		if rec.kind = historyKinds[code.Int64]; rec.kind == "" && code.Valid {
			return rec, false
		}
		if rec.kind == firstTitle || rec.kind == titleEdit {
			rec.title = r.text("text")
		} else {
			rec.body = r.text("text")
		}
		rec.readChild(&r)
	}
	switch rec.repair = r.repair; {
	case r.damage != "":
		rec.skip = r.damage
	case !rec.id.Valid:
		rec.skip = "the row has no id"
	case rec.kind == "":
		rec.skip = "the row has no type"
	}
	return rec, true
}

func (rec *record) readPost(r *row) {
	code := r.number("posttypeid")
	if rec.kind = postKinds[code.Int64]; rec.kind == "" && code.Valid {
		rec.kind, rec.skip = otherPost, "tag wikis and other special posts are not imported"
		return
	}
	rec.user, rec.name, rec.body = r.number("owneruserid"), r.name("ownerdisplayname"), r.text("body")
	if rec.kind == question {
		rec.title = r.text("title")
	} else {
		rec.post = r.number("parentid")
	}
}

// readChild completes a comment or a revision whose text has been read.
func (rec *record) readChild(r *row) {
	rec.post, rec.user, rec.name = r.number("postid"), r.number("userid"), r.name("userdisplayname")
	if !rec.at.Valid {
		rec.skip = noDate
	} else if strings.TrimSpace(rec.title+rec.body) == "" {
		rec.skip = "the row has no text"
	} else if err := commands.CheckImportText(events.Title, rec.title); err != nil {
		rec.skip = err.Error()
	} else if err := commands.CheckImportText(events.Body, rec.body); err != nil {
		rec.skip = err.Error()
	}
}

// name gives a short attribute, cut to maxName, or "" for a blank one.
func (r *row) name(attribute string) string {
	text := r.text(attribute)
	if strings.TrimSpace(text) == "" {
		return ""
	}
	name := []rune(text)
	if len(name) > maxName {
		name, r.repair = name[:maxName], "an overlong name was shortened"
	}
	return string(name)
}
