//go:build unix

package main

import (
	"slices"
	"strings"
	"syscall"
	"testing"

	"cadre/internal/testkit"
	"cadre/internal/testkit/clickhouse"
)

func TestOneNodeFeedsClickHouseAndAnotherTakesOver(t *testing.T) {
	t.Parallel()
	engine, nats := clickhouse.Start(t), testkit.StartNATS(t)
	var nodes []*node
	for _, name := range []string{"node-1", "node-2"} {
		address := freeAddress(t)
		nodes = append(nodes, &node{url: "http://" + address, child: newChild(t, name, []string{asProgram + "=1", "CADRE_ADMIN_PASSWORD=" + testkit.Password},
			"serve", "--data", t.TempDir(), "--listen", address, "--nats", nats.URL, "--clickhouse", engine.DSN(), "--drain=0s")})
	}
	for _, n := range nodes {
		n.start()
	}
	(&cluster{t: t, ctx: t.Context(), nodes: nodes}).awaitReady()
	feeds := func(n *node) bool { return strings.Contains(n.output(), "now feeds ClickHouse") }
	admin := testkit.Visitor(t, nodes[0].url).SignIn("admin")
	write := func(n *node) {
		testkit.AwaitAudit(t, engine.DSN(), admin.At(t, n.url).Post(testkit.General, "text").Version)
	}
	write(nodes[0])
	// A merge would hide a doubled row.
	testkit.Check(t, testkit.ClickHouse(t, engine.DSN()).Exec(t.Context(), "SYSTEM STOP MERGES cadre.events"))
	write(nodes[1])
	if feeds(nodes[0]) == feeds(nodes[1]) {
		t.Fatal("both nodes feed ClickHouse, or neither says so")
	} else if feeds(nodes[1]) {
		slices.Reverse(nodes)
	}

	// The first feeder wakes in the belief that it still is, with events to write.
	nodes[0].signal(syscall.SIGSTOP)
	write(nodes[1])
	nodes[0].signal(syscall.SIGCONT)
	write(nodes[1])
	nodes[1].signal(syscall.SIGTERM)
	nodes[1].awaitCleanExit()
	write(nodes[0])
}
