package markdown

import (
	"encoding/xml"
	"errors"
	"flag"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"golang.org/x/net/html"
	"pgregory.net/rapid"

	"cadre/internal/markdown/highlight"
)

// The properties run from a fixed seed unless -rapid.seed names another.
func init() { _ = flag.Set("rapid.seed", "1") }

func TestBodiesRender(t *testing.T) {
	const rel = ` rel="nofollow ugc noopener"`
	r := New()
	for _, c := range []struct{ name, body, want string }{
		{"nothing", "", ""},
		{"emphasis", "*a* **b** ~~c~~", "<p><em>a</em> <strong>b</strong> <del>c</del></p>"},
		{"code", "```c++\na < b\n```", `<pre tabindex="0"><code class="language-c++">a &lt; b</code></pre>`},
		{"highlighted code", "```go\nif \"<\"\n```", `<pre tabindex="0"><code class="language-go"><span class="hl-keyword">if</span> <span class="hl-string">&#34;&lt;&#34;</span></code></pre>`},
		{"unknown language", "```nosuch\nif\n```", `<pre tabindex="0"><code class="language-nosuch">if</code></pre>`},
		{"forged classes", `<span class="hl-keyword">a</span><a class="mention" href="/u/b">c</a>`, `<p><span>a</span><a href="/u/b"` + rel + `>c</a></p>`},
		{"mention", "hi @{Ann Lee}!", `<p>hi <a class="mention" href="/u/Ann%20Lee">@Ann Lee</a>!</p>`},
		{"mention in a link", "[@{Ann Lee}](/a) ![@bob](/b)", `<p><a href="/a"` + rel + `>@{Ann Lee}</a> <img alt="@bob" src="/b"></p>`},
		{"numbered list", "3. a", `<ol dir="auto" start="3"><li>a</li></ol>`},
		{"table", "a|b\n-:|-", `<table dir="auto" tabindex="0"><thead><tr><th align="right">a</th><th>b</th></tr></thead></table>`},
		{"link", `[a](/e/1 "t")`, `<p><a href="/e/1"` + rel + ` title="t">a</a></p>`},
		{"reference", "[a][1]\n\n[1]: https://b.example", `<p><a href="https://b.example"` + rel + `>a</a></p>`},
		{"autolink", "at www.a.example.", `<p>at <a href="http://www.a.example"` + rel + `>www.a.example</a>.</p>`},
		{"inline HTML", "H<sub>2</sub><sup>+</sup><br/><kbd>K</kbd>", "<p>H<sub>2</sub><sup>+</sup><br><kbd>K</kbd></p>"},
		{"details", "<details open><summary>s</summary>\n\n*a*\n\n</details>", `<details open=""><summary>s</summary><p><em>a</em></p></details>`},
		{"bad bytes", "a\x00\xffb", "<p>a\uFFFD\uFFFDb</p>"},

		{"script", "use <script> *here*", "<p>use &lt;script&gt; <em>here</em></p>"},
		{"script address", "[a](javascript:alert(1)) <a href='&#106;avascript:x'>b</a>", "<p>a b</p>"},
		{"attributes", `<div id=a name=b class=c style="top:0" onclick=d>e</div>`, "<div>e</div>"},
		{"second class", `<code class="language-a button">b</code>`, "<p><code>b</code></p>"},
		{"own rel and target", `<a href=/a rel=me target=_top>b</a>`, `<p><a href="/a"` + rel + `>b</a></p>`},
		{"forms and media", `<form><input><video src=/a><object data=/b>c`, "c"},

		{"own image", "![a](/files/1)", `<p><img alt="a" src="/files/1"></p>`},
		{"foreign image", "![a](https://b.example/c)", `<p><a href="https://b.example/c"` + rel + `>a</a></p>`},
		{"foreign image, no scheme", "![](//b.example)", `<p><a href="//b.example"` + rel + `>//b.example</a></p>`},
		{"foreign image, three slashes", "![a](///b.example)", `<p><a href="///b.example"` + rel + `>a</a></p>`},
		{"foreign image, no slashes", "![a](http:b.example)", `<p><a href="http:b.example"` + rel + `>a</a></p>`},
		{"foreign image in a link", "[![a](https://b.example/c)](/d)", `<p><a href="/d"` + rel + `>a</a></p>`},
		{"backslash in an image", `<img src="/\b.example">`, `<img src="/%5Cb.example">`},
		{"second source", `<img src=/a src=//b.example srcset=//b.example>`, `<img src="/a">`},
		{"inline image data", "![a](data:image/png;base64,AAAA)", "<p>a</p>"},

		{"stray end tags", "</div></li></article>a", "a"},
		{"unclosed tags", "<div><b>a", "<div><b>a</b></div>"},
		{"stray item", "<li><div><li>a</li></div></li>", `<ul dir="auto"><li><div></div></li><li>a</li></ul>`},
		{"text in a table", "<table>a", `<table dir="auto" tabindex="0"><tbody><tr><td>a</td></tr></tbody></table>`},
	} {
		t.Run(c.name, func(t *testing.T) {
			if got := strings.ReplaceAll(r.HTML(c.body), "\n", ""); got != c.want {
				t.Errorf("got  %s\nwant %s", got, c.want)
			}
		})
	}
}

func TestABrowserHasNothingToRepair(t *testing.T) {
	pieces := []string{"x", "\n", "\n\n", "*", "`", "> ", "- ", "# ", "|a|\n|-|\n", "[", "](/a)", "<", "<!--", "<svg>", "</article>",
		"<a href=/a>", "<img src=/a>", "<img src=//b.example>", "<script>", "<select>", " @a", "<code class=language-go>if"}
	for _, name := range strings.Fields("a b br caption dd details div dl dt h1 h2 hr li ol p pre rt ruby span summary table tbody td thead tr ul") {
		pieces = append(pieces, "<"+name+">", "</"+name+">")
	}
	r := New()
	rapid.Check(t, func(t *rapid.T) {
		for _, body := range rapid.SliceOfN(rapid.SliceOfN(rapid.SampledFrom(pieces), 0, 20), 20, 20).Draw(t, "bodies") {
			wantStable(t, r.render(strings.Join(body, "")))
		}
	})
}

func TestRealPostsAreFormatted(t *testing.T) {
	r := New()
	for _, body := range realPosts(t) {
		rendered, ok := r.format(body, highlight.NewBudget())
		if !ok {
			t.Fatalf("shown as plain text: %.200q", body)
		}
		wantStable(t, rendered.html)
	}
}

func BenchmarkRealPosts(b *testing.B) {
	r, posts := New(), realPosts(b)
	for name, render := range map[string]func(string) string{"first time": r.render, "cached": r.HTML} {
		b.Run(name, func(b *testing.B) {
			for i := 0; b.Loop(); i++ {
				render(posts[i%len(posts)])
			}
		})
	}
}

// wantStable fails unless parsing a page around the HTML, by the algorithm
// that browsers use, gives exactly the elements that were written.
func wantStable(t rapid.TB, rendered string) {
	t.Helper()
	page := "<!DOCTYPE html><html><head></head><body><dl><dd><ul><li><div>" + rendered + "</div>after</li></ul></dd></dl></body></html>"
	document, err := html.Parse(strings.NewReader(page))
	if err != nil {
		t.Fatal(err)
	}
	var parsed strings.Builder
	if err := html.Render(&parsed, document); err != nil {
		t.Fatal(err)
	}
	spelling := strings.NewReplacer("/>", ">", "\n", "")
	if spelling.Replace(parsed.String()) != spelling.Replace(page) {
		t.Fatalf("wrote  %q\nparsed %q", page, parsed.String())
	}
}

// realPosts returns every revision and comment in the Stack Exchange dumps
// beside the repository.
func realPosts(t testing.TB) []string {
	t.Helper()
	var posts []string
	for _, site := range []string{"stackexchange-beer", "stackexchange-conlang-meta"} {
		for _, table := range []string{"PostHistory.xml", "Comments.xml"} {
			data, err := os.ReadFile(filepath.Join("../../../shared/data", site, table))
			if errors.Is(err, fs.ErrNotExist) {
				t.Skipf("no real posts to read: %v", err)
			}
			var dump struct {
				Rows []struct {
					Text string `xml:"Text,attr"`
				} `xml:"row"`
			}
			if err := errors.Join(err, xml.Unmarshal(data, &dump)); err != nil || len(dump.Rows) == 0 {
				t.Fatalf("%s of %s: %d rows, %v", table, site, len(dump.Rows), err)
			}
			for _, row := range dump.Rows {
				posts = append(posts, row.Text)
			}
		}
	}
	return posts
}
