package realtime

import (
	"fmt"
	"testing"
	"time"

	"cadre/events"
	"cadre/internal/throttle"
)

func TestSocketsAreCappedByUserByAddressAndInAll(t *testing.T) {
	for name, c := range map[string]struct {
		limits    *throttle.Limits
		users     int
		addresses int
		want      int
	}{
		"one user":        {throttle.New(time.Now), 1, 100, maxSocketsOfUser},
		"one address":     {throttle.New(time.Now), 100, 1, maxSocketsOfAddress},
		"with limits off": {nil, 1, 1, defaultMaxSockets},
	} {
		census := newCensus(0, c.limits)
		caller := func(i int) throttle.Caller {
			return throttle.NewCaller(events.UserID(1+i%c.users), fmt.Sprint("192.0.2.", i%c.addresses))
		}
		var open int
		for open <= defaultMaxSockets && census.enter(caller(open)) == nil {
			open++
		}
		if open != c.want {
			t.Errorf("%s: %d sockets opened, want %d", name, open, c.want)
		}
		if census.leave(caller(0), ""); census.enter(caller(0)) != nil {
			t.Errorf("%s: a socket that closed made no room", name)
		}
	}
}
