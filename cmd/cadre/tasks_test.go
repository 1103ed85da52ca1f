package main

import (
	"encoding/json"
	"fmt"
	"path/filepath"
	"strings"
	"testing"

	"cadre/internal/testkit"
)

func TestAnOperatorsRound(t *testing.T) {
	data, copied, file := t.TempDir(), filepath.Join(t.TempDir(), "copy"), filepath.Join(t.TempDir(), "site.cadre")
	fail(t, "there is no site", "verify", "--data", copied)
	fail(t, "no events", "backup", file, "--data", t.TempDir())
	fail(t, "no events", "replay", "--data", t.TempDir())
	s := serve(t, data)
	post := s.Register("ann").Post(testkit.General, "hello")

	var verified struct {
		OK   bool
		Seq  int
		Hash string
	}
	testkit.Check(t, json.Unmarshal(succeed(t, "verify", "--data", data, "--json"), &verified))
	head := fmt.Sprintf("%d:%s", verified.Seq, verified.Hash)
	if printed := string(succeed(t, "verify", "--data", data, "--head", head)); !verified.OK || verified.Seq != int(post.Version) || !strings.HasSuffix(printed, "\n"+head+"\n") {
		t.Errorf("verify gives %+v and %q", verified, printed)
	}
	fail(t, `"ok":false`, "verify", "--data", data, "--json", "--head", "3:"+verified.Hash)
	fail(t, "--head must be", "verify", "--data", data, "--head", "3")
	fail(t, "no read model", "replay", "everything", "--data", data)

	succeed(t, "replay", "entries", "--data", data)
	succeed(t, "backup", file, "--data", data)
	fail(t, "in use", "restore", file, "--data", data)
	s.stop()
	fail(t, "already has events", "restore", file, "--data", data)
	succeed(t, "restore", file, "--data", copied)
	succeed(t, "verify", "--data", copied, "--head", head)
	if got := serve(t, copied).SignIn("ann").Get(post.ID); got != post {
		t.Errorf("the post came back as %+v", got)
	}
}
