package pages_test

import (
	"net/http"
	"net/url"
	"strings"
	"testing"
	"time"

	"cadre/internal/testkit"
)

const pngStart = "\x89PNG\r\n\x1a\n"

func upload(c *testkit.Client, name, content string) string {
	var file struct{ URL string }
	c.Do("POST /uploads?name="+url.QueryEscape(name), content).Want(http.StatusCreated).Into(&file)
	return file.URL
}

func TestFiles(t *testing.T) {
	t.Parallel()
	site := testkit.Start(t, testkit.Options{})
	ann, admin := site.User("ann"), site.Admin()
	asAnn, asAdmin, anyone := visit(t, site, ann), visit(t, site, admin), visit(t, site, nil)
	readers := func(address string) (who string) {
		for i, v := range []*visitor{asAnn, asAdmin, anyone} {
			if v.get(address).status == http.StatusOK {
				who += []string{"ann ", "admin ", "anyone"}[i]
			}
		}
		return strings.TrimSpace(who)
	}
	const everybody, public = "ann admin anyone", "cadrec--r-cadrec--r-"

	// A file is as private as the entry in which its uploader first links to it.
	secret, kept := upload(ann, "secret.png", pngStart+"the first secret"), upload(ann, "kept.png", pngStart+"the second secret")
	admin.Post(testkit.General, "![]("+secret+")")
	equal(t, "readers of a file that only another has linked to", readers(secret), "ann")
	draft := ann.Post(testkit.General, "![]("+secret+") ![]("+kept+")", "permissions", "cadre---------------").ID
	first := ann.Get(draft).Version
	ann.Post(testkit.General, "![]("+secret+")")
	equal(t, "readers of a draft's file", readers(secret), "ann")
	ann.On(draft, "PUT /body", testkit.JSON{"body": "![](" + kept + ")"}).Want(http.StatusOK)
	ann.Direct(draft, testkit.JSON{"permissions": public})
	equal(t, "readers of a file that was published", readers(kept), everybody)
	equal(t, "readers of a file that was taken out first", readers(secret), "ann")
	tag := anyone.get(kept).header.Get("ETag")
	anyone.request(http.MethodGet, kept, "", "If-None-Match", tag).want(http.StatusNotModified)
	ann.On(draft, "DELETE", nil).Want(http.StatusOK)
	anyone.request(http.MethodGet, kept, "", "If-None-Match", tag).want(http.StatusNotFound)
	ann.On(draft, "POST /restore", nil).Want(http.StatusOK)

	// Nothing that could run is served as what it claims to be.
	for name, content := range map[string]string{"a.html": "<html><script>1</script>", "b.svg": `<svg xmlns="http://www.w3.org/2000/svg"/>`, "c.png": "<script>", `../"d" (1)\u202e.pdf`: "%PDF-"} {
		got := asAnn.get(upload(ann, name, content)).want(http.StatusOK)
		equal(t, name, got.source+" "+got.header.Get("Content-Type"), content+" application/octet-stream")
		if !strings.HasPrefix(got.header.Get("Content-Disposition"), "attachment") || !strings.Contains(got.header.Get("Content-Security-Policy"), "sandbox") {
			t.Errorf("%s has the headers %v", name, got.header)
		}
	}
	equal(t, "an image's type", anyone.get(kept).header.Get("Content-Type"), "image/png")
	large := strings.Repeat("0123456789", 250_000)
	loose := upload(ann, "large (1).txt", large)
	equal(t, "a large file", asAnn.get(loose).source, large)
	if strings.ContainsAny(loose, " ()") {
		t.Errorf("%s would end a Markdown link", loose)
	}
	ann.Do("POST /uploads", "").Want(http.StatusUnprocessableEntity, "empty")
	site.Anonymous().Do("POST /uploads", "text").Want(http.StatusForbidden, "sign in")

	// An erasure destroys the files that no remaining revision links to, and a sweep those that none ever did.
	admin.On(draft, "POST /erase", testkit.JSON{"reason": "asked", "revisions": []any{first}}).Want(http.StatusOK)
	testkit.Check(t, site.SweepUploads(t.Context(), time.Now().Add(-time.Hour)))
	equal(t, "readers of a new loose file", readers(loose), "ann")
	testkit.Check(t, site.SweepUploads(t.Context(), time.Now().Add(time.Hour)))
	equal(t, "readers afterwards", readers(secret)+"|"+readers(kept)+"|"+readers(loose), "|"+everybody+"|")
	site.Stop()
	if stored := testkit.Contents(t, site.Data); strings.Contains(stored, "the first secret") || !strings.Contains(stored, "the second secret") {
		t.Error("the data folder holds the erased file, or lacks the other")
	}
}
