package octavia

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"golang.org/x/net/html"
	"golang.org/x/net/html/atom"
)

const form1 = `<form action="/e/1/activate?mode=view" method="post">`

func TestDataNeverBecomesHTMLOrCode(t *testing.T) {
	for _, c := range []struct{ body, data, want string }{
		{`[x]`, `<b>[1 / 0]{&amp;}`, `&lt;b&gt;[1 / 0]{&amp;amp;}`},
		{`<i title="[x]">`, `" lang="en`, `<i title="&#34; lang=&#34;en"></i>`},
		{`<i title='[x]'>`, `' lang='en`, `<i title="&#39; lang=&#39;en"></i>`},
		{`<i title=[x]>`, `a lang=en`, `<i title="a lang=en"></i>`},
		{`<i title=[x] lang=en>`, ``, `<i lang="en" title=""></i>`},
		{`<i title = [null] lang=en>`, ``, `<i lang="en" title=""></i>`},
		{`<i [x]>`, `lang=en`, `<i></i>`},
		{`<[x]>`, `b`, `&lt;b&gt;`},
		{`<h[x]>a`, `1`, `a`},
		{`&[x]`, `lt;`, `&amp;lt;`},
		{`<!-- [x] <b> -->`, `-->`, ``},
		{`[x][x]`, "\xfe0\xff\x00", "\uFFFD0\uFFFD\uFFFD\uFFFD0\uFFFD\uFFFD"},
		{`<form><textarea>[x]</textarea>`, "\n</textarea><b>", form1 + "<textarea>\n\n&lt;/textarea&gt;&lt;b&gt;</textarea></form>"},
		{`<a href="[x]">`, `javascript:alert(1)`, `<a></a>`},
		{`<a href="[x]">`, " Java\tScript:alert(1)", `<a></a>`},
		{`<a href="[x]">`, `/e/1?a=b&c`, `<a href="/e/1?a=b&amp;c"></a>`},
		{`<a href="[x]">`, `https://example.org/`, `<a href="https://example.org/" rel="nofollow ugc noopener"></a>`},
		{`<a href="/[x]">`, `/example.org`, `<a href="/%2Fexample.org"></a>`},
		{`<a href="/search?q=[x]">`, `a b&c=#`, `<a href="/search?q=a%20b%26c%3D%23"></a>`},
		{`<img src="[x]" alt="a">`, `//example.org/a.png`, `a`},
		{`<img src="[x]">`, `/\example.org/a.png`, ``},
		{`<img src="[x]">`, "/\n/example.org/a.png", ``},
		{`<img src="[x]">`, `data:image/png,x`, ``},
		{`<img src=[x]>`, `/a.png`, `<img src="/a.png">`},
		{`<b>[markdown(x)]c</b>`, "</b><form><input>[1]", "<b><p>[1]</p>\nc</b>"},
	} {
		s := newSite()
		id := s.add(shared, Entry{Author: ada, Executable: RunAsViewer, Title: c.data, Body: "[var x = $_title]" + c.body})
		if got := s.view(t, bob, id).HTML; got != c.want {
			t.Errorf("%s with %q:\ngot  %s\nwant %s", c.body, c.data, got, c.want)
		}
	}
}

func TestLiteralsPassAnAllowListAndAreBalanced(t *testing.T) {
	for body, want := range map[string]string{
		`<script>alert(1)</script><style>a{}</style><svg onload=x>a`:                                `a`,
		`<p id=list style="x" onclick=x data-watch=1 class="card item">`:                            `<p class="card"></p>`,
		`<a href="&#106;avascript:x" href="/" target=_top>a</a>`:                                    `<a>a</a>`,
		`<meta http-equiv=refresh><base href=/><link href=a><iframe src=a></iframe><object data=a>`: ``,
		`</div></main><li>a`:       `<ul><li>a</li></ul>`,
		`<p>a<div>b</p></div>`:     `<p>a</p><div>b</div>`,
		`<b><i>a</b>c</i>`:         `<b><i>a</i></b>c`,
		`<table>a<tr><th>b`:        `<table><tbody><tr><td>a</td></tr><tr><th>b</th></tr></tbody></table>`,
		`a<b title="`:              `a`,
		`<pre tabindex=1>`:         `<pre></pre>`,
		`<input name=a><button>b`:  `b`,
		`<progress value=1 max=2>`: `<progress max="2" value="1"></progress>`,
		`<form action=/logout method=get><input type=PASSWORD><input type=file><input type=image src=a>`: form1 + `</form>`,
		`<form><button formaction=/a formmethod=get form=b name=c value=d>`:                              form1 + `<button name="c" value="d"></button></form>`,
		`<form><label><input type=Radio name=a [if(1) {checked}]></label><form>`:                         form1 + `<label><input checked="" name="a" type="radio"></label></form>`,
		`<form><select name=a><option>b<b>c<option value=d></select>`:                                    form1 + `<select name="a"><option>bc</option><option value="d"></option></select></form>`,
	} {
		if got := newSite().run(t, body).HTML; got != want {
			t.Errorf("%s:\ngot  %s\nwant %s", body, got, want)
		}
	}
}

func TestMarkdownLooksAsItDoesInAPlainEntry(t *testing.T) {
	const body = "Ask @ada.\n\n```go\nreturn 1 // one\n```\n\n| a |\n|--|\n| b |\n\n> c"
	shape := func(page string) (tags []string) {
		for reader := html.NewTokenizer(strings.NewReader(page)); reader.Next() != html.ErrorToken; {
			tag := reader.Token()
			slices.SortFunc(tag.Attr, func(a, b html.Attribute) int { return strings.Compare(a.Key, b.Key) })
			tags = append(tags, tag.String())
		}
		return tags
	}
	s := newSite()
	s.add(shared, Entry{Author: ada, Body: body})
	if got, want := shape(s.run(t, "[markdown(entry(1).body)]").HTML), shape(renderer.HTML(body)); !slices.Equal(got, want) {
		t.Errorf("got  %s\nwant %s", got, want)
	}
}

func TestNestedOutputKeepsToItsPlace(t *testing.T) {
	const form2 = `<form action="/e/2/activate?mode=view" method="post">`
	for _, c := range []struct{ name, outer, inner, want string }{
		{"its form posts to it", `@<form>`, `<form><input>`, form1 + `<input></form>` + form2 + `</form>`},
		{"it cannot end or join a form", `<form>@<input name=a>`, `<input name=b></form><form><button>c`, form2 + `c<input name="a"></form>`},
		{"it cannot close its host", `<div><b>@c`, `a</b></div><i>b`, `<div><b>a<i>b</i>c</b></div>`},
		{"it cannot swallow its host", `@<b title="x">c`, `a<i title="`, `a<b title="x">c</b>`},
		{"it cannot leave a textarea", `<form><textarea>@</textarea>`, `</textarea><b>a`, form2 + `<textarea>a</textarea></form>`},
		{"it cannot take over a link", `<a href=/a>@c</a>`, `<a href=/b>b</a>`, `<a href="/a">bc</a>`},
		{"it may supply items", `<ul>@@</ul>`, `<li>a`, `<ul><li>a</li><li>a</li></ul>`},
		{"it may supply rows", `<table><tbody>@</table>`, `<tr><td>a`, `<table><tbody><tr><td>a</td></tr></tbody></table>`},
		{"it cannot end its host's item", `<ul><li>@b`, `<li>a`, `<ul><li><ul><li>a</li></ul>b</li></ul>`},
	} {
		t.Run(c.name, func(t *testing.T) {
			s := newSite()
			s.code(RunAsViewer, eve, shared, c.inner)
			wantHTML(t, s.run(t, strings.ReplaceAll(c.outer, "@", `[page("view", 1)]`)), c.want)
		})
	}
	s := newSite()
	s.code(RunAsViewer, eve, shared, "secret")
	wantFailure(t, s.run(t, `<form><input value="[page("view", 1)]">`), "cannot go inside a tag")
}

func TestTemplatesFormPostsToTheEntryAndModeShown(t *testing.T) {
	s := newSite()
	template := s.code(Template, ada, shared, `[begin mode vote]<form>[end mode vote]`)
	got, _ := s.try(bob, s.add(shared, Entry{Author: ada, Template: template}), "vote")
	wantHTML(t, got, `<form action="/e/2/activate?mode=vote" method="post"></form>`)
}

// checkSafe reports output that a browser would repair, or that has something forbidden in it.
func checkSafe(output string) error {
	var written []string
	for reader := html.NewTokenizer(strings.NewReader(output)); reader.Next() != html.ErrorToken; {
		switch token := reader.Token(); token.Type {
		case html.TextToken:
		case html.EndTagToken:
			written = append(written, "/"+token.Data)
		default:
			if err := checkTag(token); err != nil {
				return err
			}
			written = append(written, token.Data)
		}
	}
	nodes, err := html.ParseFragment(strings.NewReader("<div>"+output+"</div>"), &html.Node{Type: html.ElementNode, Data: "body", DataAtom: atom.Body})
	if err != nil || len(nodes) != 1 {
		return fmt.Errorf("it leaves its place: %d nodes, error %w", len(nodes), err)
	}
	if parsed := tagsWithin(nodes[0]); !slices.Equal(parsed, written) {
		return fmt.Errorf("written as %v, but parsed as %v", written, parsed)
	}
	return nil
}

func tagsWithin(n *html.Node) (tags []string) {
	for child := range n.ChildNodes() {
		if child.Type == html.ElementNode {
			tags = append(append(tags, child.Data), tagsWithin(child)...)
			if !elements[child.Data].void {
				tags = append(tags, "/"+child.Data)
			}
		}
	}
	return tags
}

var (
	ownAction = wholly(`/e/\d+/activate\?mode=[\w-]+`)
	offSite   = wholly(`(?is)\s*(?:[a-z][a-z0-9+.-]*:|[/\\]\s*[/\\]).*`)
	scripted  = wholly(`(?is)\s*(?:javascript|data|vbscript):.*`)
)

func checkTag(tag html.Token) error {
	if elements[tag.Data] == nil {
		return fmt.Errorf("it has %s", tag)
	}
	for _, a := range tag.Attr {
		if a.Key == "id" || a.Key == "style" || strings.HasPrefix(a.Key, "form") || strings.HasPrefix(a.Key, "on") ||
			a.Key == "action" && !ownAction.MatchString(a.Val) || a.Key == "type" && a.Val == "password" ||
			a.Key == "src" && offSite.MatchString(a.Val) || a.Key == "href" && scripted.MatchString(a.Val) {
			return fmt.Errorf("it has %s", tag)
		}
	}
	return nil
}
