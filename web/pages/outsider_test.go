package pages_test

import (
	"fmt"
	"net/http"
	"regexp"
	"strings"
	"testing"

	"cadre/events"
	"cadre/internal/testkit"
)

// varying matches log positions and tokens. The times that pages show are those of entries, and must not change.
var varying = regexp.MustCompile(`(data-seq="|"seq":|name="seq" value="|"next":"|cursor=|ends at )\d+|name="key" value="\w+"`)

// outsider is someone who has no part in a site's private entries.
type outsider struct {
	api *testkit.Client
	*visitor
}

// take gives all that they can get about entries up to an id, whether those exist or not.
func (o outsider) take(lastID events.EntryID, since events.Seq, files []string) map[string]string {
	got := map[string]string{}
	addresses := append([]string{
		"/", "/inbox", "/notifications", "/messages/1", "/messages/2", "/messages/3", "/u/admin", "/u/ann", "/u/sam", "/groups", "/names?q=a",
		"/search?q=ale", "/search?q=secret", "/search?q=ale&author=ann", "/search?q=ale&under=2", "/audit", "/reports",
		"/api/v1/notifications", "/api/v1/search?q=ale", "/api/v1/search?q=ale&limit=1", "/api/v1/search?q=secret", "/api/v1/groups",
		"/api/v1/users/ann", "/api/v1/site", "/api/v1/audit", "/api/v1/reports",
	}, files...)
	for id := range lastID {
		for _, rest := range []string{"", "?step=1", "?before=0", "/context", "/unread", "/feed", "/history", "/properties", "/reply?quote=1", "/edit", "/report", "/drop"} {
			addresses = append(addresses, at(id+1, rest))
		}
		for _, rest := range []string{"", "/children?limit=1", "/index", "/thread", "/history", "/moments", "/diff", "/render", fmt.Sprint("/thread?at=", since)} {
			addresses = append(addresses, fmt.Sprint("/api/v1/entries/", id+1, rest))
		}
	}
	for _, address := range addresses {
		answer := o.get(address)
		got[address] = fmt.Sprintln(answer.status, answer.url.RequestURI(), answer.url.Fragment) + answer.source
		if !strings.HasPrefix(answer.header.Get("Cache-Control"), "private") {
			o.t.Errorf("a shared cache may keep %s", address)
		}
	}
	socket := o.api.Dial()
	for id := range lastID {
		socket.Send(testkit.JSON{"op": "watch", "entry": id + 1, "after": since})
	}
	for _, m := range socket.Drain() {
		got["frames"] += m.Raw + "\n"
	}
	for address, text := range got {
		got[address] = varying.ReplaceAllString(text, "$1")
	}
	return got
}

func TestPrivateEntriesChangeNothingThatAnOutsiderCanGet(t *testing.T) {
	t.Parallel()
	site := testkit.Start(t, testkit.Options{})
	admin, ann, sam := site.Admin(), site.User("ann"), site.User("sam")
	club, since := ann.Group("club", admin), site.Last()
	thread := ann.Post(testkit.General, "A pale ale for @sam", "title", "Ale").ID
	own := sam.Post(testkit.General, "A dark ale", "title", "Stout").ID
	reply := ann.Post(own, "Which ale?").ID
	message := ann.Post(sam.Inbox, "An ale?").ID
	const ownOnly, clubOnly, newEntries = "cadre---------------", "cadre-----cadre-----", 12
	file := upload(ann, "secret.png", pngStart)

	outsiders := []outsider{{sam, visit(t, site, sam)}, {site.Anonymous(), visit(t, site, nil)}}
	var before []map[string]string
	var sockets []*testkit.Socket
	for i, o := range outsiders {
		if i == 0 {
			// Looking moves their own read marks.
			o.take(message, since, nil)
		}
		before = append(before, o.take(message+newEntries, since, []string{file}))
		socket := o.api.Dial()
		socket.Send(testkit.JSON{"op": "notices"})
		socket.Next()
		for _, id := range []events.EntryID{testkit.Home, thread, own, sam.Inbox} {
			socket.Send(testkit.JSON{"op": "watch", "entry": id, "typing": true})
		}
		socket.Drain()
		sockets = append(sockets, socket)
	}

	const text = "A secret ale for @sam "
	board := admin.Post(testkit.Home, text, "title", text, "group", club, "permissions", clubOnly).ID
	hidden := []events.EntryID{
		ann.Post(board, text, "title", text).ID,
		ann.Post(testkit.General, text+file, "title", text, "group", club, "permissions", clubOnly).ID,
		ann.Post(thread, text, "group", club, "permissions", clubOnly).ID,
		ann.Post(own, text, "permissions", ownOnly).ID,
		ann.Post(sam.Inbox, text, "permissions", ownOnly).ID,
	}
	for _, id := range hidden {
		ann.Dial().Send(testkit.JSON{"op": "typing", "entry": id})
		ann.Post(id, text)
		rewrite(ann, id, text+"again")
		ann.On(id, "POST /append", testkit.JSON{"text": text}).Want(http.StatusOK)
		ann.Direct(id, testkit.JSON{"title": "A secret ale"})
	}
	admin.Dial().Send(testkit.JSON{"op": "typing", "entry": reply, "private": true})
	last := admin.Post(reply, text, "permissions", private).ID
	equal(t, "the last id", last, message+newEntries)
	admin.Direct(hidden[1], testkit.JSON{"priority": 5})
	ann.Direct(hidden[2], testkit.JSON{"parent": own})
	ann.On(hidden[3], "DELETE ?recursive=true", nil).Want(http.StatusOK)
	ann.On(hidden[3], "POST /restore", nil).Want(http.StatusOK)
	admin.On(hidden[4], "GET", nil, "Cadre-Override", "a look").Want(http.StatusOK)
	admin.On(hidden[0], "POST /erase", testkit.JSON{"reason": "asked"}).Want(http.StatusOK)

	for i, o := range outsiders {
		for address, after := range o.take(last, since, []string{file}) {
			if was := before[i][address]; after != was {
				from := 0
				for from < min(len(was), len(after)) && was[from] == after[from] {
					from++
				}
				from = max(from-60, 0)
				t.Errorf("for user %d, %s was %.200q and is %.200q", o.api.ID, address, was[from:], after[from:])
			}
		}
		if got := sockets[i].Drain(); len(got) > 0 {
			t.Errorf("user %d was sent %s", o.api.ID, got[0].Raw)
		}
		for _, address := range []string{"/", at(thread, "/feed"), "/search?q=ale", "frames"} {
			holds(t, before[i][address], "Ale", true)
		}
	}
}
