package octavia

import "cadre/internal/access"

type (
	reading struct {
		as access.UserID
		id EntryID
	}
	seeking struct {
		as    access.UserID
		title string
	}
)

// An entryField is one that code can see.
type entryField struct {
	name string
	of   func(Entry) value
}

var entryFields = []entryField{
	{"id", func(e Entry) value { return float64(e.ID) }},
	{"title", func(e Entry) value { return e.Title }},
	{"subtitle", func(e Entry) value { return e.Subtitle }},
	{"body", func(e Entry) value { return e.Body }},
	{"parent", func(e Entry) value { return float64(e.Parent) }},
	{"group", func(e Entry) value { return float64(e.Group) }},
	{"author", func(e Entry) value { return float64(e.Author) }},
	{"creator", func(e Entry) value { return float64(e.Creator) }},
	{"template", func(e Entry) value { return float64(e.Template) }},
	{"executable", func(e Entry) value { return float64(e.Executable) }},
	{"permissions", func(e Entry) value { return e.Permissions.String() }},
	{"priority", func(e Entry) value { return float64(e.Priority) }},
	{"created", func(e Entry) value { return float64(e.Created.Unix()) }},
	{"date", func(e Entry) value { return float64(e.Date.Unix()) }},
	{"version", func(e Entry) value { return float64(e.Version) }},
}

func fieldNamed(name string) *entryField {
	for i := range entryFields {
		if entryFields[i].name == name {
			return &entryFields[i]
		}
	}
	return nil
}

func (e Entry) readable() bool { return e.Rights.Has(access.Read) }

func (e Entry) bytes() int { return entryBytes + len(e.Title) + len(e.Subtitle) + len(e.Body) }

// entry gives what the Site knows. The caller must judge its Rights.
func (r *run) entry(as access.UserID, id EntryID) Entry {
	if id <= 0 {
		return Entry{}
	}
	e, ok := r.entries[reading{as, id}]
	if !ok {
		r.read(1)
		var err error
		e, err = r.site.Entry(r.ctx, as, id)
		must(err)
		e = r.admit(e)
		r.entries[reading{as, id}] = e
	}
	return e
}

// admit pays for an entry. One that the user can neither read nor run loses its
// text and costs what a missing one does, or the budget would tell its size.
func (r *run) admit(e Entry) Entry {
	if !e.readable() && (e.Executable == Plain || !e.Rights.Has(access.Append)) {
		e.Title, e.Subtitle, e.Body = "", "", ""
	}
	r.allocate(e.bytes())
	return e
}

// template gives an entry with its body if it is a template, and else the zero
// Entry. The viewer needs no right on it: whoever applied it needed a.
func (r *run) template(id EntryID) Entry {
	e, ok := r.templates[id]
	if !ok && id > 0 {
		r.read(1)
		found, err := r.site.Entry(r.ctx, r.request.Viewer, id)
		must(err)
		if found.Executable == Template {
			e = found
		}
		r.allocate(e.bytes())
		r.templates[id] = e
	}
	return e
}

// function finds a function entry that the current authority may run, or gives nil.
func (r *run) function(title string) *source {
	key := seeking{r.drawing.as, title}
	r.scan(len(title))
	e, ok := r.functions[key]
	if !ok {
		r.read(1)
		var err error
		e, err = r.site.Function(r.ctx, key.as, title)
		must(err)
		e = r.admit(e)
		r.functions[key] = e
	}
	if e.Executable != Function || !e.Rights.Has(access.Append) {
		return nil
	}
	r.requireVouched(e, "function")
	return r.load(e)
}

// requireVouched keeps other people's code away from an owner's rights, and from what those have opened.
func (r *run) requireVouched(code Entry, kind string) {
	if r.drawing.owner != 0 && code.Editor != r.drawing.owner {
		failPublicly("a script that runs as its owner cannot use a "+kind+" that someone else last changed",
			"its owner must look over the "+kind+" and save it, or a copy")
	}
}

// list gives up to count entries that the current authority can read, after the first skip.
func (r *run) list(query Query, count, skip int64) (found []Entry) {
	if query.Listing == Children || query.Listing == Index {
		r.read(1)
	} else {
		r.read(searchReads)
	}
	if count == 0 {
		return nil
	}
	// Passing a limit is a panic, which must not unwind the Site.
	var reads, bytes int
	must(r.site.List(r.ctx, r.drawing.as, query, func(e Entry) bool {
		if !e.readable() {
			return true
		}
		reads++
		bytes += e.bytes()
		if int64(reads) > skip {
			found = append(found, e)
		}
		return int64(len(found)) < count && r.used.reads+reads <= maxReads && r.used.memory+bytes <= maxMemory
	}))
	r.read(reads)
	r.allocate(bytes)
	for _, e := range found {
		r.entries[reading{r.drawing.as, e.ID}] = e
	}
	return found
}

func (r *run) userName(user access.UserID) string {
	name, ok := r.names[user]
	if !ok {
		r.read(1)
		var err error
		name, err = r.site.UserName(r.ctx, user)
		must(err)
		r.names[user] = r.own(name)
	}
	return name
}

// currentField gives null for all but the id of an entry that may be run but not read.
func (r *run) currentField(name string) value {
	if name == "id" {
		return float64(r.drawing.entry)
	}
	if e := r.entry(r.drawing.reader, r.drawing.entry); e.readable() {
		return fieldNamed(name).of(e)
	}
	return nil
}

func (r *run) currentRecord() *record {
	if e := r.entry(r.drawing.reader, r.drawing.entry); e.readable() {
		return r.recordOf(e)
	}
	fields := r.newRecord()
	r.setField(fields, "id", float64(r.drawing.entry))
	return fields
}

func (r *run) recordOf(e Entry) *record {
	fields := r.newRecord()
	for _, f := range entryFields {
		r.setField(fields, f.name, f.of(e))
	}
	return fields
}
