package markdown

import (
	"fmt"
	"sync"
	"testing"

	"cadre/internal/lru"
)

func TestConcurrentCallersGetTheirOwnBodies(t *testing.T) {
	r := New()
	r.cache = lru.New[[32]byte, string](10 * lru.Overhead)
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
