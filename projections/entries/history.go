package entries

import (
	"time"

	"cadre/events"
)

// Revision is one event of an entry, with the whole entry as it left it.
type Revision struct {
	Seq       events.Seq     `json:"seq"`
	Kind      events.Kind    `json:"kind"`
	Actor     events.UserID  `json:"actor"`
	ActorName string         `json:"actor_name"`
	At        time.Time      `json:"at"`
	Erased    []events.Field `json:"erased,omitempty" doc:"Which of the fields that this event wrote have been erased"`
	Entry     Entry          `json:"entry"`
}

// revision is a row of the table revisions, without its text.
type revision struct {
	version
	kind   events.Kind
	actor  events.UserID
	erased fieldSet
}

const selectRevisions = `SELECT ` + columns + `, parent_author, kind, actor, erased FROM revisions `

func (r *revision) fields() []any {
	return append(fields(&r.Entry), &r.parentAuthor, &r.kind, &r.actor, &r.erased)
}

// History gives an entry's revisions, oldest first. It leaves out those that the
// viewer, with today's groups, could not have read when they were current.
func (v *View) History(id events.EntryID, p Paging) (Page[Revision], error) {
	limit, from, err := v.begin(p)
	if err != nil {
		return Page[Revision]{}, err
	}
	if _, err := v.open(id, 0); err != nil {
		return Page[Revision]{}, err
	}
	page := filling[revision]{limit: limit}
	var row revision
	if err := v.t.Each(selectRevisions+`WHERE id = ? AND version > ? ORDER BY version`, []any{id, from.after}, row.fields(), func() bool {
		return !row.guard().Opens(v.viewer) || page.add(row, int64(row.Version), int(row.Size))
	}); err != nil {
		return Page[Revision]{}, err
	}

	versions, actors := make([]version, len(page.items)), make([]int64, len(page.items))
	for i, r := range page.items {
		versions[i], actors[i] = r.version, int64(r.actor)
	}
	shown, err := v.t.show(versions, v.viewer, v.render)
	if err != nil {
		return Page[Revision]{}, err
	}
	users, err := v.t.users(actors)
	items := make([]Revision, len(shown))
	for i, r := range page.items {
		items[i] = Revision{r.Version, r.kind, r.actor, users[r.actor].DisplayName, shown[i].Date, r.erased.list(), shown[i]}
	}
	return pageOf(v, &page, v.Seq, items), err
}
