package octavia

import (
	lru "container/list"
	"sync"
)

// A cache keeps the latest compiled version of recently run entries, within a
// bound on their size.
type cache struct {
	mu      sync.Mutex
	room    int
	byEntry map[EntryID]*lru.Element
	recent  lru.List // of *compiled, most recently used first
}

// compiled is a program and the entry that it came from.
type compiled struct {
	*program
	id      EntryID
	version uint64
	kind    Kind
	body    string
}

// matches looks past the version, because a tentative write may have been given
// one that a different edit then takes.
func (c *compiled) matches(e Entry) bool {
	return c.version == e.Version && c.kind == e.Executable && c.body == e.Body
}

func newCache(bytes int) *cache {
	return &cache{room: bytes, byEntry: map[EntryID]*lru.Element{}}
}

func (c *cache) compile(e Entry) *compiled {
	if found := c.get(e); found != nil {
		return found
	}
	fresh := &compiled{compile(e.Body, e.Executable), e.ID, e.Version, e.Executable, e.Body}
	c.put(fresh)
	return fresh
}

func (c *cache) get(e Entry) *compiled {
	c.mu.Lock()
	defer c.mu.Unlock()
	element := c.byEntry[e.ID]
	if element == nil || !element.Value.(*compiled).matches(e) {
		return nil
	}
	c.recent.MoveToFront(element)
	return element.Value.(*compiled)
}

func (c *cache) put(fresh *compiled) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if old := c.byEntry[fresh.id]; old != nil {
		c.remove(old)
	}
	c.byEntry[fresh.id] = c.recent.PushFront(fresh)
	for c.room -= fresh.bytes(); c.room < 0; {
		c.remove(c.recent.Back())
	}
}

func (c *cache) remove(element *lru.Element) {
	old := c.recent.Remove(element).(*compiled)
	delete(c.byEntry, old.id)
	c.room += old.bytes()
}
