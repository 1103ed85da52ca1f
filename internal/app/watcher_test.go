package app_test

import (
	"fmt"
	"maps"
	"net/http"
	"slices"

	"cadre/events"
	"cadre/internal/testkit"
	"cadre/projections/entries"
)

// watcher is a client that keeps a thread by the live protocol alone. It pages
// slowly, reads late, and drops its socket with messages unread.
type watcher struct {
	*simulation
	client *testkit.Client

	root   events.EntryID
	held   map[events.EntryID]entries.Entry
	cursor string
	// after is its last message, and fetched its last list. It resumes from the later.
	after, fetched events.Seq
	socket         *testkit.Socket
	unread         []testkit.Message
}

// step does one small thing, so that writes come between any two.
func (w *watcher) step() {
	switch {
	case w.root == 0:
		w.root = pick(w.simulation, w.roots)
		w.fetch("")
	case w.cursor != "":
		w.fetch(w.cursor)
	case w.socket == nil:
		w.connect()
	default:
		w.unread = append(w.unread, w.socket.Drain()...)
		w.read(w.rand.IntN(len(w.unread) + 1))
		if w.chance(40) {
			w.disconnect()
		}
	}
}

// settle catches up while nobody writes.
func (w *watcher) settle() {
	w.finishFetch()
	if w.root != 0 && w.socket == nil {
		w.connect()
	}
	if w.root != 0 {
		w.unread = append(w.unread, w.socket.Drain()...)
		w.read(len(w.unread))
		w.finishFetch()
	}
}

func (w *watcher) finishFetch() {
	for w.root != 0 && w.cursor != "" {
		w.fetch(w.cursor)
	}
}

func (w *watcher) fetch(cursor string) {
	response := w.client.On(w.root, "GET /thread?limit=6&cursor="+cursor, nil)
	if response.Status == http.StatusNotFound && !w.now().opens(w.client.ID, w.root) {
		w.end()
		return
	}
	page := response.Page()
	if cursor == "" {
		w.held, w.fetched = map[events.EntryID]entries.Entry{}, page.Seq
		if w.socket == nil {
			w.after = page.Seq
		}
	}
	for _, entry := range page.Items {
		w.checkEntry(entry, w.now())
		w.held[entry.ID] = entry
	}
	w.cursor = page.Next
}

func (w *watcher) connect() {
	w.socket, w.after = w.client.Dial(), max(w.after, w.fetched)
	w.socket.Send(JSON{"op": "watch", "entry": w.root, "after": w.after})
	w.unread = w.socket.Drain()
	for _, m := range w.unread {
		w.tally["resumed"]++
		if m.Type == "entry" && !w.now().sees(w.client.ID, m.Entry.ID) {
			w.t.Fatalf("user %d resumed with what they cannot read today: %s", w.client.ID, m.Raw)
		}
	}
}

func (w *watcher) disconnect() {
	if w.socket != nil {
		testkit.Check(w.t, w.socket.Conn.Close())
	}
	w.socket, w.unread = nil, nil
}

func (w *watcher) end() {
	w.disconnect()
	w.root, w.cursor = 0, ""
}

func (w *watcher) read(count int) {
	for ; count > 0 && w.root != 0; count-- {
		m := w.unread[0]
		w.unread = w.unread[1:]
		w.tally["sent "+m.Type]++
		if m.Type != "error" && m.Seq < w.after || m.Watch != w.root {
			w.t.Fatalf("a watch of %d at %d was sent %s", w.root, w.after, m.Raw)
		}
		w.apply(m)
		w.after = m.Seq
	}
}

func (w *watcher) apply(m testkit.Message) {
	user := w.client.ID
	switch m.Type {
	case "entry":
		w.checkEntry(*m.Entry, w.past[m.Seq])
		if !w.past[m.Seq].within(m.Entry.ID, w.root) {
			w.t.Fatalf("a watch of %d was sent %s", w.root, m.Raw)
		}
		if m.Entry.ID != w.root && m.Seq > w.fetched {
			w.held[m.Entry.ID] = *m.Entry
		}
	case "gone":
		if !w.past[w.after].sees(user, m.ID) {
			w.t.Fatalf("user %d could not see at %d what is %s", user, w.after, m.Raw)
		}
		if m.ID == w.root {
			w.end()
		} else if m.Seq > w.fetched {
			delete(w.held, m.ID)
		}
	case "reset":
		w.fetch("")
		w.finishFetch()
	case "error":
		if w.past[w.after].sees(user, w.root) {
			w.t.Fatalf("user %d could see entry %d, and was sent %s", user, w.root, m.Raw)
		}
		w.end()
	}
}

func (w *watcher) checkEntry(got entries.Entry, then model) {
	want, user := then.entries[got.ID], w.client.ID
	if !then.sees(user, got.ID) {
		w.t.Fatalf("user %d was given what they could not read: %+v", user, got)
	}
	same := modelEntry{got.ID, got.Parent, got.Author, got.Group, got.Priority, got.Permissions, got.Title, got.Body, got.Deleted} == want
	if !same || got.Rights != then.rights(user, got.ID) {
		w.t.Fatalf("user %d was given %+v, want %+v with %s", user, got, want, then.rights(user, got.ID))
	}
}

// compare checks what the watcher holds against a fresh fetch, and that against the model.
func (w *watcher) compare() {
	if w.root == 0 {
		return
	}
	fresh := map[events.EntryID]entries.Entry{}
	var order []events.EntryID
	for _, entry := range w.client.List(w.root, "thread").Items {
		fresh[entry.ID], order = entry, append(order, entry.ID)
	}
	if want := w.now().thread(w.client.ID, w.root); !slices.Equal(order, want) {
		w.t.Fatalf("user %d gets the thread %d as %v, want %v", w.client.ID, w.root, order, want)
	}
	if !maps.Equal(w.held, fresh) {
		maps.DeleteFunc(w.held, func(id events.EntryID, e entries.Entry) bool { return fresh[id] == e })
		w.t.Fatalf("user %d's watch of %d differs from a fetch of %v in: %s", w.client.ID, w.root, order, fmt.Sprint(w.held))
	}
	w.tally["compared"]++
}
