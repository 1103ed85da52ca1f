package main

import (
	"fmt"
	"io"
	"strings"
	"testing"
)

// echo hands each post to the watchers that a test chooses.
type echo struct {
	system
	watchers [2]func([]byte)
	to       []int
}

func (e *echo) watch(watcher int, heard func([]byte)) (io.Closer, error) {
	e.watchers[watcher] = heard
	return nil, nil
}

func (e *echo) publish(p post) error {
	for _, watcher := range e.to {
		e.watchers[watcher](fmt.Appendf(nil, `{"body":%q,"html":%[1]q}`, p.body))
	}
	return nil
}

func TestOnlyTheRightDeliveriesSettleARun(t *testing.T) {
	const public, club = 8, 9
	for _, c := range []struct {
		post    int
		to      []int
		waiting int
		failure string
	}{
		{public, []int{0, 1}, 0, ""},
		{club, []int{0}, 0, ""},
		{public, []int{0}, 1, ""},
		{public, []int{0, 0}, 1, "watcher 0 got post 8"},
		{club, []int{0, 1}, 0, "watcher 1 got post 9"},
	} {
		a, err := gather(&echo{to: c.to}, 2)
		if err == nil {
			err = a.send((&bench{texts: []string{"text"}}).post(c.post))
		}
		if err != nil || a.waiting != c.waiting || (a.failure == nil) != (c.failure == "") || !strings.Contains(fmt.Sprint(a.failure), c.failure) {
			t.Errorf("post %d to %v leaves %d waiting, with %v and %v", c.post, c.to, a.waiting, a.failure, err)
		}
	}
}
