package octavia

import "cadre/internal/lru"

// A cache keeps the latest compiled version of recently run entries, within a
// bound on their size.
type cache struct{ *lru.Cache[EntryID, *compiled] }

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

func newCache(bytes int) *cache { return &cache{lru.New[EntryID, *compiled](bytes)} }

func (c *cache) compile(e Entry) *compiled {
	if found, ok := c.Get(e.ID); ok && found.matches(e) {
		return found
	}
	fresh := &compiled{compile(e.Body, e.Executable), e.ID, e.Version, e.Executable, e.Body}
	c.Put(e.ID, fresh, fresh.bytes())
	return fresh
}
