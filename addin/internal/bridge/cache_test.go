package bridge

import "testing"

func TestTheCacheDropsTheLeastRecentlyUsed(t *testing.T) {
	const size = 1000
	c := newCache(3 * (size + entryOverhead))
	for i := range byte(3) {
		c.add(key{i}, make([]byte, size))
	}
	c.get(key{0})
	c.add(key{3}, make([]byte, size))
	for i, want := range []bool{true, false, true, true} {
		if _, held := c.get(key{byte(i)}); held != want {
			t.Errorf("entry %d is held: %v", i, held)
		}
	}
}

func TestTheCacheKeepsWithinItsBound(t *testing.T) {
	const limit = 10_000
	c := newCache(limit)
	for i := range 256 {
		c.add(key{byte(i)}, make([]byte, i*i*i%(limit+limit/10))) // some are larger than the whole cache
		held := 0
		for _, result := range c.results.Values() {
			held += len(result) + entryOverhead
		}
		if held > limit || held != c.bytes {
			t.Fatalf("it holds %d bytes and counts %d", held, c.bytes)
		}
	}
}
