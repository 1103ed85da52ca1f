// Package lru keeps the most recently used values that fit in a number of bytes.
package lru

import (
	"container/list"
	"sync"
)

// Overhead is about what an item takes besides the size that it is given with.
const Overhead = 192

// Cache is safe for concurrent use.
type Cache[K comparable, V any] struct {
	mu     sync.Mutex
	room   int
	recent list.List // of *item, newest first
	items  map[K]*list.Element
}

type item[K comparable, V any] struct {
	key   K
	value V
	size  int
}

// New gives an empty cache.
func New[K comparable, V any](maxBytes int) *Cache[K, V] {
	return &Cache[K, V]{room: maxBytes, items: map[K]*list.Element{}}
}

// Get finds a value, and counts that as a use.
func (c *Cache[K, V]) Get(key K) (value V, ok bool) {
	c.mu.Lock()
	defer c.mu.Unlock()
	found, ok := c.items[key]
	if !ok {
		return value, false
	}
	c.recent.MoveToFront(found)
	return found.Value.(*item[K, V]).value, true
}

// Put keeps a value, in place of the key's earlier one.
func (c *Cache[K, V]) Put(key K, value V, size int) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.remove(c.items[key])
	c.items[key] = c.recent.PushFront(&item[K, V]{key, value, size + Overhead})
	for c.room -= size + Overhead; c.room < 0; {
		c.remove(c.recent.Back())
	}
}

// Remove forgets a key.
func (c *Cache[K, V]) Remove(key K) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.remove(c.items[key])
}

func (c *Cache[K, V]) remove(found *list.Element) {
	if found != nil {
		gone := c.recent.Remove(found).(*item[K, V])
		delete(c.items, gone.key)
		c.room += gone.size
	}
}
