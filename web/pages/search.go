package pages

import (
	"net/http"
	"strings"

	"cadre/events"
	"cadre/projections/entries"
	"cadre/projections/search"
)

const (
	resultsPerPage = 20
	// maxBoardChoices is how many boards the filter offers.
	maxBoardChoices = 200
)

type searchPage struct {
	Text, Author string
	Under        events.EntryID
	Boards       []entries.Entry
	Problem      string
	// Found is nil until something is searched for.
	Found   *search.Page
	Results []searchResult
	Next    string
}

type searchResult struct {
	search.Result
	// Name credits its author. Thread is the title of the thread that it is a reply in, if the viewer can follow it up to that.
	Name, Thread string
}

// Summary says how many matches there are.
func (page searchPage) Summary() string {
	if page.Found.Capped {
		return "The best of the newest " + count(page.Found.Total, "result") + ". Add a word or a filter to reach older ones."
	}
	return count(page.Found.Total, "result")
}

func (p *Pages) searchSite(w http.ResponseWriter, r *http.Request) error {
	query := r.URL.Query()
	page, status := searchPage{Text: query.Get("q"), Author: query.Get("author")}, http.StatusOK
	err := p.backend.Read(r.Context(), func(v *entries.View) (err error) {
		// A viewer who cannot read Home is offered no boards.
		boards, _ := v.List(entries.Query{Entry: homeID, Paging: entries.Paging{Limit: maxBoardChoices}})
		page.Boards = boards.Items
		if page.Under, err = number[events.EntryID](query, "under"); err != nil || strings.TrimSpace(page.Text) == "" {
			return err
		}
		found, err := p.backend.SearchBy(r.Context(), v, page.Author, search.Query{
			Text: page.Text, Scope: entries.Scope{Under: page.Under}, Paging: entries.Paging{Limit: resultsPerPage, Cursor: query.Get("cursor")},
		})
		if err != nil {
			return err
		}
		return page.fill(r, v, found)
	})
	if err != nil {
		status, page.Problem = p.explain(r, err)
	}
	return p.render(w, r, status, "search", "Search", page)
}

func (page *searchPage) fill(r *http.Request, v *entries.View, found search.Page) error {
	viewer, err := viewerOf(r, v)
	if err != nil {
		return err
	}
	for _, item := range found.Items {
		cited, err := scene{view: v, viewer: viewer}.cite(item.Entry)
		if err != nil {
			return err
		}
		page.Results = append(page.Results, searchResult{item, cited.Credit(), cited.Thread})
	}
	if page.Found = &found; found.Next != "" {
		next := r.URL.Query()
		next.Set("cursor", found.Next)
		page.Next = "/search?" + next.Encode()
	}
	return nil
}
