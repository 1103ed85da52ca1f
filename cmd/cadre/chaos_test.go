//go:build unix

package main

import (
	"flag"
	"fmt"
	"maps"
	"math/rand/v2"
	"net/http"
	"net/url"
	"regexp"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"cadre/internal/testkit"
	"cadre/projections/entries"
)

var (
	chaosFaults = flag.Int("faults", shortRun, "how many faults the fault test injects")
	chaosSeed   = flag.Uint64("seed", 1, "the seed of the fault test's faults and requests")
)

const (
	// shortRun is how many of the faults, from the top of the list, a plain "go test" injects.
	shortRun = 5
	// A pause or a cut lasts from minOutage to maxOutage, so that some outlast the 5 seconds for which a node may serve.
	minOutage, maxOutage = 500 * time.Millisecond, 7 * time.Second
	// calm is how long requests flow between two faults.
	calm = 500 * time.Millisecond
)

// A mishap breaks something, and returns at the moment from which the site is expected
// to recover. mend, if it gives one, then puts back what the site had to do without.
type mishap struct {
	name   string
	inject func(c *cluster, n *node, outage time.Duration) (mend func())
}

var mishaps = []mishap{
	{"kill the log's leader", func(c *cluster, _ *node, _ time.Duration) func() {
		leader := c.leader()
		leader.kill()
		return leader.start
	}},
	{"kill a node", func(_ *cluster, n *node, _ time.Duration) func() {
		n.kill()
		n.start()
		return nil
	}},
	{"pause a node", func(c *cluster, n *node, outage time.Duration) func() {
		n.signal(syscall.SIGSTOP)
		c.sleep(outage)
		n.signal(syscall.SIGCONT)
		return nil
	}},
	{"cut a node off, delaying its bytes", func(c *cluster, n *node, outage time.Duration) func() {
		n.eachLink((*testkit.Proxy).Cut)
		c.sleep(outage)
		n.eachLink((*testkit.Proxy).Heal)
		return nil
	}},
	{"kill and restart everything", func(c *cluster, _ *node, _ time.Duration) func() {
		c.restartServers(c.nodes)
		return nil
	}},
	{"cut a node off, losing its bytes", func(c *cluster, n *node, outage time.Duration) func() {
		n.eachLink((*testkit.Proxy).Cut)
		c.sleep(outage)
		n.eachLink((*testkit.Proxy).Reset)
		n.eachLink((*testkit.Proxy).Heal)
		return nil
	}},
	{"pause the log's leader", func(c *cluster, _ *node, _ time.Duration) func() {
		leader := c.leader()
		leader.signal(syscall.SIGSTOP)
		return func() { leader.signal(syscall.SIGCONT) }
	}},
	{"kill and restart all NATS servers", func(c *cluster, _ *node, _ time.Duration) func() {
		c.restartServers(nil)
		return nil
	}},
	{"stop and start a node", func(_ *cluster, n *node, _ time.Duration) func() {
		n.signal(syscall.SIGTERM)
		n.awaitCleanExit()
		n.start()
		return nil
	}},
}

// restartServers kills all the servers and those nodes at once, and starts them again.
func (c *cluster) restartServers(nodes []*node) {
	for _, s := range c.servers {
		s.signal(syscall.SIGKILL)
	}
	for _, n := range nodes {
		n.kill()
	}
	for _, s := range c.servers {
		s.kill()
		s.start()
	}
	c.awaitListening()
	for _, n := range nodes {
		n.start()
	}
}

// deal gives that many mishaps, each kind once before any comes again.
func deal(random *rand.Rand, count int) (dealt []mishap) {
	for len(dealt) < count {
		deck := slices.Clone(mishaps[:min(len(mishaps), count-len(dealt))])
		random.Shuffle(len(deck), func(i, j int) { deck[i], deck[j] = deck[j], deck[i] })
		dealt = append(dealt, deck...)
	}
	return dealt
}

func TestFaultsLoseNothing(t *testing.T) {
	t.Parallel()
	c := startCluster(t)
	c.startNodes(clusterSize, "--drain=0s")
	setUpOnce(t, c)
	load := startLoad(t, c, *chaosSeed)

	random, recoveries := rand.New(rand.NewPCG(*chaosSeed, 0)), map[string][]time.Duration{}
	for i, m := range deal(random, *chaosFaults) {
		c.awaitWhole()
		c.sleep(calm)
		mend := m.inject(c, c.nodes[random.IntN(len(c.nodes))], minOutage+time.Duration(random.Int64N(int64(maxOutage-minOutage))))
		start := time.Now()
		load.awaitWrites(start)
		took := time.Since(start)
		recoveries[m.name] = append(recoveries[m.name], took)
		t.Logf("fault %d, %s: recovered in %.1f s", i+1, m.name, took.Seconds())
		if mend != nil {
			mend()
		}
	}
	c.awaitWhole()
	load.finish()
	c.verify()
	if !t.Failed() {
		t.Logf("survived %d faults from seed %d, with %s\n%s", *chaosFaults, *chaosSeed, load, tabulate(recoveries))
	}
}

func tabulate(recoveries map[string][]time.Duration) string {
	var out strings.Builder
	fmt.Fprintf(&out, "%-36s %5s %8s %8s\n", "until every node writes again", "count", "median", "longest")
	for _, name := range slices.Sorted(maps.Keys(recoveries)) {
		times := slices.Sorted(slices.Values(recoveries[name]))
		fmt.Fprintf(&out, "%-36s %5d %6.1f s %6.1f s\n", name, len(times), times[len(times)/2].Seconds(), times[len(times)-1].Seconds())
	}
	return out.String()
}

var setupToken = regexp.MustCompile(`/setup\?token=(\w+)`)

// setUpOnce wants one site and one link from nodes that started together, and uses the link.
func setUpOnce(t *testing.T, c *cluster) {
	tokens := map[string]bool{}
	for _, n := range c.nodes {
		c.await(n.name+" prints its link", func() bool { return setupToken.MatchString(n.output()) })
		token := setupToken.FindStringSubmatch(n.output())[1]
		if tokens[token] = true; len(tokens) > 1 || n.status("/setup?token="+token) != http.StatusOK {
			t.Fatalf("the link of %s is dead, or not the same as the others: %v", n.name, tokens)
		}
	}
	token := slices.Collect(maps.Keys(tokens))[0]
	response, err := prober.PostForm(c.nodes[0].url+"/setup", url.Values{"token": {token}, "name": {"admin"}, "password": {testkit.Password}})
	testkit.Check(t, err)
	testkit.Check(t, response.Body.Close())
	for _, n := range c.nodes {
		admin := testkit.Visitor(t, n.url).SignIn("admin")
		boards := slices.DeleteFunc(admin.List(testkit.Home, "children").Items, func(e entries.Entry) bool { return e.Title != "General" })
		if admin.ID != 1 || len(boards) != 1 || n.status("/setup?token="+token) != http.StatusConflict {
			t.Fatalf("on %s the admin is user %d, there are %d first boards, or the link still works", n.name, admin.ID, len(boards))
		}
	}
}
