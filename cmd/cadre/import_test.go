package main

import (
	"encoding/json"
	"fmt"
	"net/http"
	"testing"

	"cadre/internal/stackexchange"
	"cadre/internal/testkit"
	"cadre/internal/testkit/clickhouse"
)

func TestImportBesideAServerThatKeepsTakingWrites(t *testing.T) {
	dump := testkit.SharedData(t, "stackexchange-beer")
	data, engine := t.TempDir(), clickhouse.Start(t)
	s := serve(t, data, "--nats", testkit.StartNATS(t).URL, "--clickhouse", engine.DSN())
	ann := s.Register("ann")

	imported, posted := make(chan struct{}), make(chan int)
	go func() {
		const maxPosts = 100_000
		n := 0
		defer func() { posted <- n }()
		for ; n < maxPosts; n++ {
			select {
			case <-imported:
				return
			default:
			}
			if response, err := post(ann, testkit.General, fmt.Sprint(n)); err != nil || response.Status != http.StatusCreated {
				t.Errorf("a post during the import: %v %s", err, response.Body)
				return
			}
		}
	}()
	var report stackexchange.Report
	output := succeed(t, "import", "stackexchange", dump, "--data", data, "--json")
	close(imported)
	testkit.Check(t, json.Unmarshal(output, &report))

	if posts, listed := <-posted, ann.List(testkit.General, "children").Items; len(listed) != posts {
		t.Errorf("%d of %d posts are listed", len(listed), posts)
	}
	board := s.List(report.Board, "thread")
	if want := 1029 + 2277 + 3509; report.Entries != want || len(board.Items) != want || report.Revisions != 1429 {
		t.Errorf("the board has %d entries after %s", len(board.Items), output)
	}
	testkit.AwaitAudit(t, engine.DSN(), board.Seq)
}

func TestImportWorksWithAndWithoutAServer(t *testing.T) {
	data := t.TempDir()
	fail(t, "Posts.xml", "import", "stackexchange", t.TempDir(), "--data", data)
	args := []string{"import", "stackexchange", testkit.SharedData(t, "stackexchange-conlang-meta"), "--data", data, "--json"}
	var first, second stackexchange.Report
	testkit.Check(t, json.Unmarshal(succeed(t, args...), &first))
	s := serve(t, data)
	testkit.Check(t, json.Unmarshal(succeed(t, args...), &second))
	if entries := len(s.List(first.Board, "thread").Items); entries != 54+115+230 || second.Entries != 0 || second.Board != first.Board {
		t.Errorf("%d entries after %+v and %+v", entries, first, second)
	}
}
