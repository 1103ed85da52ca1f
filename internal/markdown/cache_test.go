package markdown

import (
	"fmt"
	"strings"
	"sync"
	"testing"
)

func TestTheCacheDropsTheLeastRecentlyUsed(t *testing.T) {
	c := newCache(2 * (entryOverhead + 1))
	c.put(digest{1}, "a")
	c.put(digest{2}, "b")
	c.put(digest{2}, "b")
	c.get(digest{1})
	c.put(digest{3}, "c")
	for key, want := range map[digest]string{{1}: "a", {2}: "", {3}: "c"} {
		if got, _ := c.get(key); got != want {
			t.Errorf("entry %d is %q, want %q", key[0], got, want)
		}
	}
}

func TestTheCacheKeepsNothingLargerThanItself(t *testing.T) {
	c := newCache(1000)
	c.put(digest{1}, strings.Repeat("a", 1000))
	if _, ok := c.get(digest{1}); ok || c.room != 1000 {
		t.Errorf("kept: %v, with %d bytes of room", ok, c.room)
	}
}

func TestConcurrentCallersGetTheirOwnBodies(t *testing.T) {
	r := New()
	r.cache = newCache(10 * entryOverhead)
	var callers sync.WaitGroup
	for range 8 {
		callers.Go(func() {
			for i := range 200 {
				body, want := fmt.Sprintf("*%d*", i%20), fmt.Sprintf("<p><em>%d</em></p>\n", i%20)
				if got := r.HTML(body); got != want {
					t.Errorf("got %q, want %q", got, want)
				}
			}
		})
	}
	callers.Wait()
}
