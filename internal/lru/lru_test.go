package lru

import "testing"

func TestTheLeastRecentlyUsedIsDropped(t *testing.T) {
	c := New[int, string](2 * (Overhead + 1))
	c.Put(1, "a", 1)
	c.Put(2, "old", 1)
	c.Put(2, "b", 1)
	if got, _ := c.Get(2); got != "b" {
		t.Errorf("a replaced value is %q", got)
	}
	c.Get(1)
	c.Put(3, "c", 1)
	for key, want := range map[int]string{1: "a", 2: "", 3: "c"} {
		if got, _ := c.Get(key); got != want {
			t.Errorf("key %d has %q, want %q", key, got, want)
		}
	}
}

func TestWhatIsRemovedOrTooLargeTakesNoRoom(t *testing.T) {
	c := New[int, string](1000)
	c.Put(1, "large", 1000)
	c.Put(2, "small", 1)
	c.Remove(2)
	c.Remove(3)
	if len(c.items) != 0 || c.room != 1000 {
		t.Errorf("%d are kept, with %d bytes of room", len(c.items), c.room)
	}
}
