package uploads_test

import (
	"errors"
	"io"
	"strings"
	"testing"
	"testing/iotest"
	"time"

	"cadre/internal/broker"
	"cadre/internal/fault"
	"cadre/internal/testkit"
	"cadre/internal/uploads"
)

func TestAFileThatIsTooLargeOrCutShortLeavesNothing(t *testing.T) {
	b, err := broker.Open(broker.Options{Data: t.TempDir()}, testkit.Logger(t))
	testkit.Check(t, err)
	defer b.Close()
	store, err := uploads.Open(t.Context(), b.JetStream, 1)
	testkit.Check(t, err)
	largest := strings.Repeat("x", uploads.MaxSize)

	if _, err := store.Put(t.Context(), 1, strings.NewReader(largest+"x")); !errors.Is(err, uploads.ErrTooLarge) {
		t.Errorf("one byte too many gives %v", err)
	}
	if _, err := store.Put(t.Context(), 1, io.MultiReader(strings.NewReader(largest[:2<<20]), iotest.ErrReader(io.ErrUnexpectedEOF))); !fault.Is(err, fault.Malformed) {
		t.Errorf("a broken connection gives %v", err)
	}
	file, err := store.Put(t.Context(), 1, strings.NewReader(largest))
	testkit.Check(t, err)
	all, err := store.Before(t.Context(), time.Now().Add(time.Hour))
	if err != nil || len(all) != 1 || all[0] != file.ID || file.Size != uploads.MaxSize {
		t.Errorf("the store holds %v, %v; want only %+v", all, err, file)
	}
}
