package realtime

import (
	"fmt"

	"github.com/gorilla/websocket"

	"cadre/internal/fault"
)

// turnAway answers a request that met a limit which time will lift. It closes the
// socket, since every client knows how to resume, and none then loses a watch.
func (s *socket) turnAway(err error) {
	why := closing{websocket.CloseTryAgainLater, "too many requests", true, dropFlooding}
	if !fault.Is(err, fault.RateLimited) {
		why.reason, why.cause = "the server is full", dropFull
	}
	why.reason = fmt.Sprintf("%s; resume in %d ms", why.reason, fault.From(err).RetryAfter.Milliseconds())
	s.send(refusal(0, err))
	s.close(why)
}
