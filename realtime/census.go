package realtime

import (
	"errors"
	"maps"
	"net"
	"net/netip"
	"sync"
	"sync/atomic"
	"time"

	"cadre/events"
	"cadre/internal/fault"
	"cadre/internal/status"
	"cadre/internal/throttle"
)

const (
	// defaultMaxSockets is how many sockets a node holds, unless it is told otherwise.
	defaultMaxSockets = 50_000
	// watchesEach is how many watches a node holds for each socket that it may hold.
	watchesEach = 10
	// These two are off with the rate limits.
	maxSocketsOfUser    = 200
	maxSocketsOfAddress = 2000
	// fullPause is how long a client that meets a cap is asked to wait.
	fullPause = 10 * time.Second
)

// The causes of drops, which are labels in the metrics.
const (
	dropSlow      = "slow"
	dropSilent    = "silent"
	dropFlooding  = "flooding"
	dropFull      = "full"
	dropSignedOut = "signed_out"
	dropStale     = "stale"
	dropStopping  = "stopping"
	dropFailed    = "failed"
)

// census counts sockets and watches, and holds them to their caps. No other lock is taken under its own.
type census struct {
	maxSockets int
	limits     *throttle.Limits
	watches    atomic.Int64

	mu        sync.Mutex
	sockets   int
	byUser    map[events.UserID]int
	byNetwork map[netip.Addr]int
	refused   uint64
	drops     map[string]uint64
}

func newCensus(maxSockets int, limits *throttle.Limits) *census {
	if maxSockets == 0 {
		maxSockets = defaultMaxSockets
	}
	return &census{
		maxSockets: maxSockets, limits: limits, byUser: map[events.UserID]int{}, byNetwork: map[netip.Addr]int{},
		drops: map[string]uint64{dropSlow: 0, dropSilent: 0, dropFlooding: 0, dropFull: 0, dropSignedOut: 0, dropStale: 0, dropStopping: 0, dropFailed: 0},
	}
}

// enter makes room for a socket, which must then leave.
func (c *census) enter(who throttle.Caller) error {
	err := c.limits.Take(throttle.Socket, who)
	c.mu.Lock()
	defer c.mu.Unlock()
	switch personal := c.limits != nil; {
	case err != nil:
	case personal && who.User != 0 && c.byUser[who.User] >= maxSocketsOfUser:
		err = fault.Later(fullPause, fault.RateLimited, "one user may have at most %d sockets open", maxSocketsOfUser)
	case personal && c.byNetwork[who.Network] >= maxSocketsOfAddress:
		err = fault.Later(fullPause, fault.RateLimited, "one address may have at most %d sockets open", maxSocketsOfAddress)
	case c.sockets >= c.maxSockets:
		err = fault.Later(fullPause, fault.Unavailable, "this server holds at most %d sockets", c.maxSockets)
	}
	if err != nil {
		c.refused++
		return err
	}
	c.count(who, 1)
	return nil
}

// leave takes the cause if the server dropped the socket.
func (c *census) leave(who throttle.Caller, cause string) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.count(who, -1); cause != "" {
		c.drops[cause]++
	}
}

func (c *census) count(who throttle.Caller, change int) {
	c.sockets += change
	if c.byUser[who.User] += change; c.byUser[who.User] == 0 {
		delete(c.byUser, who.User)
	}
	if c.byNetwork[who.Network] += change; c.byNetwork[who.Network] == 0 {
		delete(c.byNetwork, who.Network)
	}
}

// roomForWatch does not reserve it, so the watches that are starting may pass the cap.
func (c *census) roomForWatch() error {
	if most := int64(c.maxSockets) * watchesEach; c.watches.Load() >= most {
		return fault.Later(fullPause, fault.Unavailable, "this server holds at most %d watches", most)
	}
	return nil
}

// Figures counts the hub's sockets.
func (h *Hub) Figures() status.Sockets {
	c := h.census
	c.mu.Lock()
	defer c.mu.Unlock()
	return status.Sockets{Open: c.sockets, Max: c.maxSockets, Watches: int(c.watches.Load()), Refused: c.refused, Drops: maps.Clone(c.drops)}
}

// blame notes the cause of a socket's end if err is a timeout. Any other error means that the client left.
func (s *socket) blame(err error, cause string) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if failure, ok := errors.AsType[net.Error](err); ok && failure.Timeout() && s.cause == "" {
		s.cause = cause
	}
}

func (s *socket) dropCause() string {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.cause
}
