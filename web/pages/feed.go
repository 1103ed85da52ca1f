package pages

import (
	"cmp"
	"encoding/xml"
	"net/http"
	"strings"
	"time"

	"cadre/events"
	"cadre/projections/activity"
	"cadre/projections/entries"
)

// feedLength is how many entries a feed holds.
const feedLength = 30

// atomFeed is a document of RFC 4287.
type atomFeed struct {
	XMLName  xml.Name    `xml:"http://www.w3.org/2005/Atom feed"`
	Base     string      `xml:"xml:base,attr"`
	ID       string      `xml:"id"`
	Title    string      `xml:"title"`
	Subtitle string      `xml:"subtitle,omitempty"`
	Updated  time.Time   `xml:"updated"`
	Links    []atomLink  `xml:"link"`
	Entries  []atomEntry `xml:"entry"`
}

type atomLink struct {
	Rel  string `xml:"rel,attr"`
	Href string `xml:"href,attr"`
}

type atomEntry struct {
	ID        string    `xml:"id"`
	Title     string    `xml:"title"`
	Author    string    `xml:"author>name"`
	Published time.Time `xml:"published"`
	Updated   time.Time `xml:"updated"`
	Link      atomLink  `xml:"link"`
	Content   struct {
		Type string `xml:"type,attr"`
		HTML string `xml:",chardata"`
	} `xml:"content"`
}

// feed gives Home's latest threads, a thread's newest posts, or any other entry's newest children.
func (p *Pages) feed(w http.ResponseWriter, r *http.Request) error {
	id, err := entryID(r)
	if err != nil {
		return err
	}
	var feed atomFeed
	if err := p.survey(r, func(s scene, a *activity.View) error {
		if s.entry, err = s.view.Entry(id, 0); err != nil {
			return err
		}
		posts, err := s.newest(a)
		if err != nil {
			return err
		}
		site, err := s.view.Settings()
		feed = feedOf(p.backend.URL.String(), site.Name, s.post(s.entry), posts)
		return err
	}); err != nil {
		return err
	}
	document, err := xml.MarshalIndent(feed, "", " ")
	if err != nil {
		return err
	}
	w.Header().Set("Content-Type", "application/atom+xml; charset=utf-8")
	_, _ = w.Write(append([]byte(xml.Header), document...)) // fails only if the reader has left
	return nil
}

func (s scene) newest(a *activity.View) ([]post, error) {
	if s.entry.ID == homeID {
		threads, _, err := a.Threads(0, feedLength, "")
		var ids []events.EntryID
		for _, t := range threads {
			ids = append(ids, t.ID)
		}
		posts, showErr := s.chosen(ids)
		return posts, cmp.Or(err, showErr)
	}
	if replies, err := a.Newest(s.entry.ID, feedLength); err != nil || len(replies) > 0 {
		posts, showErr := s.chosen(idsOf(replies))
		return posts, cmp.Or(err, showErr)
	}
	children, err := s.view.List(entries.Query{Entry: s.entry.ID, Order: entries.Newest, Paging: entries.Paging{Limit: feedLength}})
	var posts []post
	for _, e := range children.Items {
		posts = append(posts, s.post(e))
	}
	return posts, err
}

func feedOf(origin, site string, root post, posts []post) atomFeed {
	self := origin + entryPath(root.ID, "/feed")
	feed := atomFeed{
		Base: origin + "/", ID: self, Title: root.Label() + " · " + site, Subtitle: root.Subtitle, Updated: root.Date,
		Links: []atomLink{{"self", self}, {"alternate", origin + entryURL(root.ID)}},
	}
	for _, p := range posts {
		e := atomEntry{
			ID: origin + entryPath(p.ID, ""), Title: cmp.Or(strings.TrimSpace(p.Title), "Re: "+root.Label()), Author: p.Credit(),
			Published: p.Created, Updated: p.Date, Link: atomLink{"alternate", origin + entryPath(p.ID, "/context")},
		}
		e.Content.Type, e.Content.HTML = "html", p.HTML
		if feed.Entries = append(feed.Entries, e); p.Date.After(feed.Updated) {
			feed.Updated = p.Date
		}
	}
	return feed
}
