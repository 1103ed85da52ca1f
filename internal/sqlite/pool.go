package sqlite

import (
	"context"
	"errors"
	"sync"

	"golang.org/x/sync/semaphore"
)

// pool lends out up to size connections. It opens them as they are needed, and
// lends the last one returned first, whose cache is the warmest.
type pool struct {
	size  int64
	turns *semaphore.Weighted

	mu   sync.Mutex
	idle []*Tx
}

func newPool(size int64) *pool { return &pool{size: size, turns: semaphore.NewWeighted(size)} }

// borrow gives a connection. The caller must hold one of the turns.
func (p *pool) borrow(connect func() (*Tx, error)) (*Tx, error) {
	p.mu.Lock()
	if last := len(p.idle) - 1; last >= 0 {
		defer p.mu.Unlock()
		tx := p.idle[last]
		p.idle = p.idle[:last]
		return tx, nil
	}
	p.mu.Unlock()
	return connect()
}

func (p *pool) giveBack(tx *Tx) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.idle = append(p.idle, tx)
}

// stop waits for every connection to come back, and lends none until resume.
func (p *pool) stop(ctx context.Context) error { return p.turns.Acquire(ctx, p.size) }

func (p *pool) resume() { p.turns.Release(p.size) }

// empty closes the connections of a pool that is stopped.
func (p *pool) empty() (err error) {
	for _, tx := range p.idle {
		err = errors.Join(err, tx.conn.Close())
	}
	p.idle = nil
	return err
}
