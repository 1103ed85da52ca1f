package commands

import (
	"context"
	"errors"
	"slices"
	"sync"
	"testing"

	"cadre/events"
	"cadre/internal/octavia"
	"cadre/internal/state"
)

func TestAnActivationIsJudgedWhenItCommits(t *testing.T) {
	t.Parallel()
	n := startNode(t, newLog(t))
	ann := n.must(0, Register{Name: "ann", Login: "a"}).User
	script := n.must(ann, Create{Body: "a script"}).Entry
	// activate lists the script's children, and appends to an entry that it has read.
	// meanwhile comes between that and the commit, unless others are held.
	activate := func(target events.EntryID, meanwhile func()) (runs []bool, err error) {
		_, err = new(Activator).Do(t.Context(), n.Committer, 0, "", Activation{Entry: script},
			func(ctx context.Context, at events.Seq, held bool, write Writer) (state.Reads, error) {
				_, err := write(ctx, ann, octavia.Write{Verb: octavia.Append, Script: octavia.EntryID(script), Entry: octavia.EntryID(target), Text: "+"})
				if runs = append(runs, held); !held && err == nil {
					meanwhile()
				}
				return state.Reads{At: at, Entries: map[events.EntryID]bool{target: true}, Lists: map[events.EntryID]bool{script: true}}, err
			})
		return runs, err
	}
	counter := n.must(ann, Create{Body: "0"}).Entry

	runs, err := activate(counter, func() { n.must(ann, Create{Parent: general, Body: "elsewhere"}) })
	if check(t, err); len(runs) != 1 {
		t.Errorf("a post elsewhere made it run %d times", len(runs))
	}
	runs, err = activate(counter, func() { n.must(ann, Edit{Entry: counter, Body: "overtaken"}) })
	if check(t, err); !slices.Equal(runs, []bool{false, false, true}) {
		t.Errorf("when it was always overtaken, its runs held the others: %v", runs)
	}
	runs, err = activate(counter, sync.OnceFunc(func() { n.must(ann, Create{Parent: script, Body: "a new child"}) }))
	if check(t, err); len(runs) != 2 {
		t.Errorf("a new child in a list that it had read made it run %d times", len(runs))
	}
	var revoked Result
	_, err = activate(counter, func() { revoked = n.must(ann, Direct{Entry: counter, Permissions: new("c-dre---------------")}) })
	if _, refused := errors.AsType[octavia.Refusal](err); !refused {
		t.Errorf("with its right revoked before the commit, it gave %v", err)
	}
	if next := n.must(ann, Edit{Entry: counter, Body: "last"}); next.Seq != revoked.Seq+1 {
		t.Errorf("the refused activation left %d events", next.Seq-revoked.Seq-1)
	}
}
