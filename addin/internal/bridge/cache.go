package bridge

import (
	"math"

	"github.com/hashicorp/golang-lru/v2/simplelru"
)

// entryOverhead is the memory that an entry takes beside its result: the key
// twice, the list links and the map slot.
const entryOverhead = 256

// cache keeps the most recently used results within a bound on memory. It is
// not safe for concurrent use.
type cache struct {
	results *simplelru.LRU[key, []byte]
	bytes   int
	limit   int
}

func newCache(limit int) *cache {
	results, _ := simplelru.NewLRU[key, []byte](math.MaxInt, nil) // it refuses only a size below 1
	return &cache{results: results, limit: limit}
}

func (c *cache) get(k key) ([]byte, bool) { return c.results.Get(k) }

// add stores the result of a call that is not yet cached.
func (c *cache) add(k key, result []byte) {
	c.results.Add(k, result)
	for c.bytes += cap(result) + entryOverhead; c.bytes > c.limit; {
		_, oldest, _ := c.results.RemoveOldest()
		c.bytes -= cap(oldest) + entryOverhead
	}
}
