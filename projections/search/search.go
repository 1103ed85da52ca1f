package search

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"time"

	"cadre/events"
	"cadre/internal/fault"
	"cadre/projections/entries"
)

const (
	// A search ranks the newest maxRanked readable matches, or fewer once their bodies reach maxRankedText bytes.
	maxRanked     = 1000
	maxRankedText = 8 << 20
	// maxPageText ends a page early once its bodies reach this many bytes.
	maxPageText = 1 << 20
	// candidateChunk is how many candidates are judged at once.
	candidateChunk = 250
	// freshness is how long a search waits for the index to hold the latest events.
	freshness = 2 * time.Second
	awaitPoll = 10 * time.Millisecond
)

// Query is a search.
type Query struct {
	// Text holds words, and phrases in quotes. A result has them all.
	Text string
	entries.Scope
	entries.Paging
}

// Result is an entry that matches.
type Result struct {
	entries.Entry
	Heading []Fragment `json:"heading" nullable:"false" doc:"The title, with its matches marked"`
	Snippet []Fragment `json:"snippet" nullable:"false" doc:"The part of the text that matches best, as plain text"`
}

// Page is part of a search's results, best first.
type Page struct {
	entries.Page[Result]
	Total  int  `json:"total" doc:"How many matches were ranked"`
	Capped bool `json:"capped" doc:"There are older matches too, which more words or a filter would reach"`
}

type match struct {
	id    events.EntryID
	score int64
}

func better(a, b match) int { return cmp.Or(cmp.Compare(b.score, a.score), cmp.Compare(b.id, a.id)) }

// Await waits, for as long as patience, until the index holds an event.
func (x *Index) Await(ctx context.Context, seq events.Seq, patience time.Duration) (events.Position, error) {
	for deadline := time.Now().Add(patience); ; time.Sleep(awaitPoll) {
		if at, err := x.Position(ctx); err != nil || at.Seq >= seq || time.Now().After(deadline) {
			return at, err
		}
	}
}

// Search gives a page of the entries that match and that the view's user can read.
func (x *Index) Search(ctx context.Context, v *entries.View, q Query) (Page, error) {
	terms, err := parse(q.Text)
	limit, limitErr := q.Length()
	if err = cmp.Or(err, limitErr); err != nil {
		return Page{}, err
	}
	after := match{score: math.MaxInt64}
	if _, err := fmt.Sscanf(q.Cursor, "%d-%d", &after.score, &after.id); err != nil && q.Cursor != "" {
		return Page{}, fault.New(fault.Invalid, "the cursor does not belong to this list; start again from the first page")
	}
	sieve, err := v.Sieve(q.Scope)
	if err != nil {
		return Page{}, err
	}
	at, err := x.Await(ctx, v.Seq, freshness)
	if err != nil {
		return Page{}, err
	}
	matches, capped, err := x.matches(ctx, sieve, terms)
	if err != nil {
		return Page{}, err
	}

	page := Page{entries.Page[Result]{Items: []Result{}, Seq: min(at.Seq, v.Seq), Epoch: v.Epoch}, len(matches), capped}
	size := 0
	for _, m := range slices.DeleteFunc(matches, func(m match) bool { return better(m, after) <= 0 }) {
		if len(page.Items) == limit || size >= maxPageText {
			page.Next = fmt.Sprintf("%d-%d", after.score, after.id)
			break
		}
		entry, err := v.Entry(m.id, 0)
		if err != nil {
			return Page{}, err
		}
		page.Items, after, size = append(page.Items, resultOf(entry, terms)), m, size+len(entry.Body)
	}
	return page, nil
}

// matches counts only what is readable and matches towards its limits, so that hidden entries push nothing out.
func (x *Index) matches(ctx context.Context, sieve *entries.Sieve, terms []term) (all []match, capped bool, err error) {
	size, wanted := 0, expression(terms)
	for below := events.EntryID(math.MaxInt64); len(terms) > 0 && !capped; {
		ids, err := x.candidates(ctx, wanted, below, candidateChunk)
		if err != nil {
			return nil, false, err
		} else if len(ids) == 0 {
			break
		}
		below = ids[len(ids)-1]
		if err := sieve.Each(ids, func(id events.EntryID, text entries.Text) bool {
			if points := score(text, terms); points > 0 {
				if capped = len(all) == maxRanked || size >= maxRankedText; !capped {
					all, size = append(all, match{id, points}), size+len(text.Body)
				}
			}
			return !capped
		}); err != nil {
			return nil, false, err
		}
	}
	slices.SortFunc(all, better)
	return all, capped, nil
}
