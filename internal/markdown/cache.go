package markdown

import (
	"container/list"
	"crypto/sha256"
	"strings"
	"sync"
)

// entryOverhead is about what an entry takes besides its HTML.
const entryOverhead = 192

type digest = [sha256.Size]byte

// A cache holds the most recently used results that fit in a number of bytes.
type cache struct {
	mu      sync.Mutex
	room    int
	recent  list.List // of cached, newest first
	entries map[digest]*list.Element
}

type cached struct {
	key  digest
	html string
}

func newCache(maxBytes int) *cache {
	return &cache{room: maxBytes, entries: make(map[digest]*list.Element)}
}

func (c *cache) get(key digest) (html string, ok bool) {
	c.mu.Lock()
	defer c.mu.Unlock()
	entry, ok := c.entries[key]
	if !ok {
		return "", false
	}
	c.recent.MoveToFront(entry)
	return entry.Value.(cached).html, true
}

func (c *cache) put(key digest, html string) {
	html = strings.Clone(html) // sheds the spare capacity of the builder behind it
	c.mu.Lock()
	defer c.mu.Unlock()
	if _, ok := c.entries[key]; ok {
		return
	}
	c.entries[key] = c.recent.PushFront(cached{key, html})
	c.room -= len(html) + entryOverhead
	for c.room < 0 {
		oldest := c.recent.Remove(c.recent.Back()).(cached)
		delete(c.entries, oldest.key)
		c.room += len(oldest.html) + entryOverhead
	}
}
