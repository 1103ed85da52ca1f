package main

import (
	"context"
	"fmt"
	"io"
	"net/http"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"cadre/internal/testkit"
)

const (
	clusterSize = 3
	natsToken   = "the-token-of-the-cluster"
	// recoveryLimit is how long a test waits for a cluster, on a machine that may be very busy.
	recoveryLimit = 90 * time.Second
)

// cluster is NATS servers with the shipped configuration, and Cadre nodes on them. Each is a process.
type cluster struct {
	t *testing.T
	// ctx ends, with the cause, when a process dies by itself.
	ctx     context.Context
	abort   context.CancelCauseFunc
	servers []*natsServer
	nodes   []*node
}

type natsServer struct {
	*child
	address, monitor, store string
}

// node reaches each server through a proxy of its own.
type node struct {
	*child
	url, data string
	links     []*testkit.Proxy
}

func startCluster(t *testing.T) *cluster {
	c := &cluster{t: t}
	c.ctx, c.abort = context.WithCancelCause(t.Context())
	const routePassword = "the-password-of-the-routes"
	var listens, routes []string
	for i := range clusterSize {
		listens = append(listens, freeAddress(t))
		routes = append(routes, fmt.Sprintf(`"nats://cadre:%s@%s"`, routePassword, listens[i]))
	}
	for i, listen := range listens {
		s := &natsServer{address: freeAddress(t), monitor: freeAddress(t), store: t.TempDir()}
		name := fmt.Sprint("nats-", i+1)
		s.child = newChild(t, name, []string{
			asNATS + "=1", fmt.Sprintf("NATS_TOKEN=%q", natsToken), fmt.Sprintf("NATS_ROUTE_PASSWORD=%q", routePassword),
			fmt.Sprintf("NATS_ROUTE_LISTEN=%q", listen), "NATS_ROUTES=[" + strings.Join(routes, ", ") + "]",
		}, "--config", "../../deploy/nats-cluster.conf", "--name", name, "--store_dir", s.store, "--port", portOf(s.address), "--http_port", portOf(s.monitor))
		s.died = c.abort
		s.start()
		c.servers = append(c.servers, s)
	}
	c.awaitListening()
	return c
}

// awaitListening does not wait for an election, which is a node's own business.
func (c *cluster) awaitListening() {
	for _, s := range c.servers {
		c.await(s.name+" listens", func() bool {
			conn, err := nats.Connect(s.address, nats.Token(natsToken))
			conn.Close()
			return err == nil
		})
	}
}

// flags lead a command straight to the servers.
func (c *cluster) flags() []string {
	var addresses []string
	for _, s := range c.servers {
		addresses = append(addresses, s.address)
	}
	return []string{"--nats", strings.Join(addresses, ","), "--nats-token", natsToken, "--replicas", "3"}
}

// addNode gives a node that has not started.
func (c *cluster) addNode(flags ...string) *node {
	address := freeAddress(c.t)
	n := &node{url: "http://" + address, data: c.t.TempDir()}
	var urls, monitors []string
	for i, s := range c.servers {
		n.links = append(n.links, testkit.StartProxy(c.t, s.address))
		urls, monitors = append(urls, "nats://"+n.links[i].Address), append(monitors, "http://"+s.monitor)
	}
	n.child = newChild(c.t, fmt.Sprint("node-", len(c.nodes)+1), []string{asProgram + "=1", "CADRE_NATS_TOKEN=" + natsToken}, append([]string{
		"serve", "--data", n.data, "--listen", address, "--rate-limit=off",
		"--nats", strings.Join(urls, ","), "--nats-monitor", strings.Join(monitors, ","), "--replicas", "3",
	}, flags...)...)
	n.died = c.abort
	c.nodes = append(c.nodes, n)
	return n
}

// startNodes starts that many at the same moment.
func (c *cluster) startNodes(count int, flags ...string) {
	for range count {
		c.addNode(flags...)
	}
	for _, n := range c.nodes {
		n.start()
	}
	c.awaitReady()
}

func (c *cluster) awaitReady() {
	c.t.Helper()
	for _, n := range c.nodes {
		c.await(n.name+" is ready", func() bool { return n.status("/readyz") == http.StatusOK })
	}
}

// awaitWhole waits until every server has caught up, so that the next fault is the only one.
func (c *cluster) awaitWhole() {
	c.t.Helper()
	for _, s := range c.servers {
		c.await(s.name+" has caught up", func() bool {
			status, _ := fetch("http://" + s.monitor + "/healthz")
			return status == http.StatusOK
		})
	}
}

func (c *cluster) await(what string, holds func() bool) {
	c.t.Helper()
	for deadline := time.Now().Add(recoveryLimit); !holds(); c.sleep(20 * time.Millisecond) {
		if time.Now().After(deadline) {
			c.t.Fatalf("gave up waiting until %s", what)
		}
	}
}

func (c *cluster) sleep(d time.Duration) {
	c.t.Helper()
	select {
	case <-time.After(d):
	case <-c.ctx.Done():
		c.t.Fatal(context.Cause(c.ctx))
	}
}

func (c *cluster) connect() jetstream.JetStream {
	c.t.Helper()
	conn, err := nats.Connect(c.flags()[1], nats.Token(natsToken))
	testkit.Check(c.t, err)
	js, err := jetstream.New(conn)
	testkit.Check(c.t, err)
	return js
}

// streams describes every stream, by name.
func (c *cluster) streams() map[string]*jetstream.StreamInfo {
	js := c.connect()
	defer js.Conn().Close()
	all, list := map[string]*jetstream.StreamInfo{}, js.ListStreams(c.ctx)
	for info := range list.Info() {
		all[info.Config.Name] = info
	}
	return all
}

// leader finds the server that leads the log.
func (c *cluster) leader() *natsServer {
	c.t.Helper()
	found := -1
	c.await("the log has a leader", func() bool {
		if log := c.streams()["CADRE"]; log != nil && log.Cluster != nil {
			found = slices.IndexFunc(c.servers, func(s *natsServer) bool { return s.name == log.Cluster.Leader })
		}
		return found >= 0
	})
	return c.servers[found]
}

// verify runs "cadre verify" beside each node, and wants one head from all.
func (c *cluster) verify() {
	c.t.Helper()
	heads := map[string]bool{}
	for _, n := range c.nodes {
		var result struct {
			OK     bool
			Hash   string
			Models map[string]int
		}
		decode(c.t, succeed(c.t, "verify", "--data", n.data, "--json"), &result)
		if heads[result.Hash] = true; !result.OK || result.Models["entries"] == 0 || len(heads) > 1 {
			c.t.Errorf("on %s, verify gives %+v; the heads are %v", n.name, result, heads)
		}
	}
}

func (n *node) status(path string) int {
	status, _ := fetch(n.url + path)
	return status
}

func (n *node) eachLink(do func(*testkit.Proxy)) {
	for _, link := range n.links {
		do(link)
	}
}

var prober = &http.Client{Timeout: 30 * time.Second, Transport: &http.Transport{DisableKeepAlives: true}}

// fetch gives the status 0 if there is no answer.
func fetch(url string) (status int, body string) {
	response, err := prober.Get(url)
	if err != nil {
		return 0, ""
	}
	defer func() { _ = response.Body.Close() }()
	data, _ := io.ReadAll(response.Body) // one that is cut short lacks what the test looks for
	return response.StatusCode, string(data)
}
