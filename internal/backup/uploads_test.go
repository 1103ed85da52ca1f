package backup_test

import (
	"net/http"
	"path/filepath"
	"strings"
	"testing"

	"cadre/internal/app"
	"cadre/internal/broker"
	"cadre/internal/testkit"
	"cadre/internal/uploads"
)

// Each chunk costs a sync to store, a round trip to read, and a rewritten block to erase.
func TestARestoredUploadHasAChunkForEachMebibyte(t *testing.T) {
	site, quietly := testkit.Start(t, testkit.Options{}), func(string, int64, int64) {}
	site.Admin().Do("POST /uploads?name=large", strings.Repeat("0123456789", 250_000)).Want(http.StatusCreated)
	file, data := filepath.Join(t.TempDir(), "site.cadre"), t.TempDir()
	_, err := site.Backup(t.Context(), file, quietly)
	testkit.Check(t, err)
	_, err = app.Restore(t.Context(), app.Options{Data: data, Logger: testkit.Logger(t)}, file, quietly)
	testkit.Check(t, err)

	restored, err := broker.Open(broker.Options{Data: data}, testkit.Logger(t))
	testkit.Check(t, err)
	defer restored.Close()
	store, err := uploads.Open(t.Context(), restored.JetStream, 1)
	testkit.Check(t, err)
	all, err := store.List(t.Context())
	if err != nil || len(all) != 1 || all[0].Chunks != 3 || all[0].Size != 2_500_000 || all[0].Metadata["type"] != "application/octet-stream" {
		t.Errorf("the store holds %+v, %v", all, err)
	}
}
