package commands

import (
	"testing"
	"time"
)

func TestAnImportWaitsForANodeThatIsBehind(t *testing.T) {
	cfg := newLog(t)
	importer, behind := startNode(t, cfg), startNode(t, cfg)
	asked := time.Now()
	behind.SlowImports()
	for heard := false; !heard; time.Sleep(time.Millisecond) {
		importer.turns.mu.Lock()
		heard = !importer.turns.restUntil.IsZero()
		importer.turns.mu.Unlock()
		if time.Since(asked) > time.Minute {
			t.Fatal("the importer heard nothing")
		}
	}
	if importer.DoAll(t.Context(), nil); time.Since(asked) < turnLength {
		t.Errorf("it went on after %v", time.Since(asked))
	}
}
