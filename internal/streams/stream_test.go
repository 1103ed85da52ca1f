package streams

import (
	"testing"
	"time"

	"github.com/nats-io/nats.go/jetstream"
)

func TestOnlyALeaderInTouchWithAMajorityIsBelieved(t *testing.T) {
	elected := new(time.Now())
	for name, c := range map[string]struct {
		since    *time.Time
		unheard  []time.Duration
		believed bool
	}{
		"a leader":               {elected, []time.Duration{time.Second, time.Second}, true},
		"with one follower gone": {elected, []time.Duration{time.Second, time.Hour}, true},
		"with both silent":       {elected, []time.Duration{4 * time.Second, time.Hour}, false},
		"with none ever heard":   {elected, []time.Duration{0, 0}, false},
		"with one of four":       {elected, []time.Duration{time.Second, 0, 0, 0}, false},
		"a follower":             {nil, []time.Duration{time.Second, time.Second}, false},
		"a lone server":          {nil, nil, true},
	} {
		info := &jetstream.StreamInfo{Config: jetstream.StreamConfig{Replicas: len(c.unheard) + 1}, Cluster: &jetstream.ClusterInfo{LeaderSince: c.since}}
		for _, d := range c.unheard {
			info.Cluster.Replicas = append(info.Cluster.Replicas, &jetstream.PeerInfo{Active: d})
		}
		if fromLeader(info) != c.believed {
			t.Errorf("%s: believed is %v", name, !c.believed)
		}
	}
}

func TestAStreamsEndFallsOnlyAfterADeposedLeaderIsGone(t *testing.T) {
	var h highWater
	start := time.Now()
	later := start.Add(MaxDeposed + time.Second)
	h.raise(9, start)
	h.raise(7, start.Add(MaxDeposed))
	if soon, lapsed := h.at(start.Add(MaxDeposed)), h.at(later); soon != 9 || lapsed != 0 {
		t.Errorf("it is %d, and then %d", soon, lapsed)
	}
	if h.raise(7, later); h.at(later) != 7 {
		t.Errorf("it stays at %d", h.at(later))
	}
}
