package pages

import "cadre/projections/entries"

// citationsPerPage is how many posts a page lists when it must find the thread of each.
const citationsPerPage = 25

// maxCitedNesting is how far up each is looked for, so that a page of very deep replies stays cheap.
const maxCitedNesting = 100

// citation is a post that is listed away from its thread.
type citation struct {
	post
	// Thread is the title of the thread that it is a reply in, if the viewer can follow it up to that.
	Thread string
}

func (s scene) cite(e entries.Entry) (c citation, err error) {
	c.post, s.entry = s.post(e), e
	thread, err := s.thread(maxCitedNesting)
	if err == nil && thread != e.ID {
		c.Thread, err = s.view.Title(thread)
	}
	return c, err
}
