package tranche

import (
	"context"
	"crypto/sha256"
	"math"
	"sync"

	"github.com/hashicorp/golang-lru/v2/simplelru"
)

// Cache holds loss distributions, so that tranches of one pool, model and
// maturity compute theirs once, even when they are priced at the same moment.
// It drops the least recently used, and never changes a result. Many
// goroutines may share one.
type Cache struct {
	mutex   sync.Mutex
	entries *simplelru.LRU[cacheKey, *cacheEntry]
	room    int // bytes still free
}

type cacheKey struct {
	pool      [sha256.Size]byte
	large     bool
	widening  float64
	model     string
	maturity  float64
	recovered bool
}

type cacheEntry struct {
	// turn is a lock that a context can give up waiting for. Its holder computes
	// value if no one has. So a cancelled caller passes the work on, where
	// singleflight would fail all who wait with it.
	turn  chan struct{}
	value any
	bytes int // guarded by the cache's mutex
}

// entryBytes is what an entry costs apart from its numbers and its model's key.
const entryBytes = 512

// NewCache returns a cache of about the given number of bytes. It exceeds them
// only to hold a single distribution.
func NewCache(bytes int) *Cache {
	c := &Cache{room: bytes}
	// The only error is for a size below 1.
	c.entries, _ = simplelru.NewLRU(math.MaxInt, func(_ cacheKey, e *cacheEntry) { c.room += e.bytes })
	return c
}

// remember returns the value of key, from compute if c lacks it. An error is not kept.
func remember[T interface{ size() int }](ctx context.Context, c *Cache, key cacheKey, compute func() (T, error)) (value T, err error) {
	e := c.entry(key)
	select {
	case e.turn <- struct{}{}:
		defer func() { <-e.turn }()
	case <-ctx.Done():
		return value, ctx.Err()
	}
	if known, ok := e.value.(T); ok {
		return known, nil
	}
	if value, err = compute(); err != nil {
		return value, err
	}
	e.value = value
	c.mutex.Lock()
	defer c.mutex.Unlock()
	if current, _ := c.entries.Get(key); current == e {
		const bytesPerNumber = 8
		c.charge(e, bytesPerNumber*value.size())
	}
	return value, nil
}

func (c *Cache) entry(key cacheKey) *cacheEntry {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	e, ok := c.entries.Get(key)
	if !ok {
		e = &cacheEntry{turn: make(chan struct{}, 1)}
		c.entries.Add(key, e)
		c.charge(e, entryBytes+len(key.model))
	}
	return e
}

// charge adds to the bytes of the newest entry, and makes room for them.
func (c *Cache) charge(e *cacheEntry, bytes int) {
	e.bytes += bytes
	c.room -= bytes
	for c.room < 0 && c.entries.Len() > 1 {
		c.entries.RemoveOldest()
	}
}
