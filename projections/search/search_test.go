package search_test

import (
	"fmt"
	"net/url"
	"slices"
	"strings"
	"testing"

	"cadre/commands"
	"cadre/internal/testkit"
	"cadre/projections/search"
)

type JSON = testkit.JSON

const ownOnly = "cadre---------------"

func ask(c *testkit.Client, text, more string) (page search.Page) {
	c.Do("GET /search?q="+url.QueryEscape(text)+more, nil).Want(200).Into(&page)
	return page
}

func finds(t *testing.T, c *testkit.Client, text, more string, want ...string) {
	t.Helper()
	var got []string
	for page := ask(c, text, more+"&limit=2"); ; page = ask(c, text, more+"&limit=2&cursor="+page.Next) {
		for _, r := range page.Items {
			got = append(got, r.Body)
		}
		if page.Next == "" {
			break
		}
	}
	if !slices.Equal(got, want) {
		t.Errorf("%s%s finds %q, want %q", text, more, got, want)
	}
}

func TestWordsPhrasesScriptsAndPunctuation(t *testing.T) {
	t.Parallel()
	s := testkit.Start(t, testkit.Options{})
	ann := s.User("ann")
	long := strings.Repeat("é", 100)
	cases := map[string][]string{
		"Café in der STRAẞE": {"cafe", "CAFÉ", "cafe\u0301", "strasse", "(café)?", `"cafe in"`},
		"支持中文吗":              {"中文", "支持 吗"},
		"クラフトビールが好き":         {"ビール", "ﾋﾞｰﾙ", "好き"},
		"맥주를 좋아해요":           {"맥주"},
		"Łódź and Øl":        {"lodz ol"},
		"a **pale**, ale":    {`"pale ale"`, "“pale ale”"},
		"written in C++":     {"c++", `"in c++"`},
		"up to 5% off 🍺":     {"5%", "🍺"},
		"don’t e-mail me???": {"don't", "e-mail", "???"},
		"NEAR this OR that":  {"near OR", "or", `this* "that`, "-that"},
		"snake_case ＦＵＬＬ":    {"snake_case", "snake", "full"},
		long:                 {long},
	}
	for body := range cases {
		ann.Post(testkit.General, body)
	}
	for _, decoy := range []string{"ale is pale", "written in C", "中国文化", "ヒール", "5 cafes", long + "x"} {
		ann.Post(testkit.General, decoy)
	}
	for body, queries := range cases {
		for _, query := range queries {
			finds(t, ann, query, "", body)
		}
	}
	finds(t, ann, "文", "", "中国文化", "支持中文吗")
	for _, query := range []string{`"`, `""`, "title:x", "^", "\\", "\x00x", "\u200b", "\u0301", "{keys}: x", "' OR 1=1 --"} {
		finds(t, ann, query, "")
	}
	for _, query := range []string{"", "q=+", "q=%ff", "q=" + strings.Repeat("x", 201), "q=x&cursor=x", "q=x&limit=201"} {
		ann.Do("GET /search?"+query, nil).Want(422)
	}
}

func TestRankingFiltersAndSnippets(t *testing.T) {
	t.Parallel()
	s := testkit.Start(t, testkit.Options{})
	ann, bob := s.User("ann"), s.User("bob")
	long := strings.Repeat("filler ", 100) + "stout alone. " + strings.Repeat("filler ", 100) + "a dry <b>Stout</b> is best. " + strings.Repeat("filler ", 100)
	thread := ann.Post(testkit.General, "titled", "title", "On stout").ID
	bob.Post(bob.Post(thread, "stout, stout").ID, "one stout")
	ann.Post(testkit.General+1, long)

	finds(t, bob, "stout", "", "titled", "stout, stout", "one stout", long)
	finds(t, bob, "stout", "&author=ANN", "titled", long)
	finds(t, bob, "stout", "&under=2&author=bob", "stout, stout", "one stout")
	finds(t, bob, "stout", "&under=3", long)
	bob.Do("GET /search?q=x&author=nobody", nil).Want(404)
	bob.Do(fmt.Sprint("GET /search?q=x&under=", ann.Inbox), nil).Want(404)

	marked := func(fragments []search.Fragment) (text string) {
		for _, f := range fragments {
			text += map[bool]string{true: "[" + f.Text + "]", false: f.Text}[f.Match]
		}
		return text
	}
	if got := marked(ask(bob, "stout", "").Items[0].Heading); got != "On [stout]" {
		t.Errorf("the heading is %q", got)
	}
	got := marked(ask(bob, "stout dry", "").Items[0].Snippet)
	if !strings.Contains(got, "a [dry] <b>[Stout]</b> is best") || !strings.HasPrefix(got, "… filler") || !strings.HasSuffix(got, "filler …") || len(got) > 400 {
		t.Errorf("the snippet is %q", got)
	}
}

func TestResultsFollowThePresentText(t *testing.T) {
	t.Parallel()
	s := testkit.Start(t, testkit.Options{})
	ann, bob := s.User("ann"), s.User("bob")
	id := ann.Post(testkit.General, "porter", "title", "dark").ID
	ann.On(id, "PUT /body", JSON{"body": "la"}).Want(200)
	ann.On(id, "POST /append", JSON{"text": "ger"}).Want(200)
	finds(t, bob, "porter", "")
	finds(t, bob, "dark lager", "", "lager")
	ann.Direct(id, JSON{"title": "light", "permissions": ownOnly})
	finds(t, bob, "lager", "")
	finds(t, ann, "light lager", "", "lager")
	ann.On(id, "DELETE", nil).Want(200)
	finds(t, ann, "lager", "")
	ann.On(id, "POST /restore", nil).Want(200)
	finds(t, ann, "lager", "", "lager")
	s.Admin().On(id, "POST /erase", JSON{"reason": "x"}).Want(200)
	finds(t, ann, "lager", "")
}

func TestPrivateEntriesChangeNothingInAnOutsidersResults(t *testing.T) {
	t.Parallel()
	s := testkit.Start(t, testkit.Options{})
	ann, bob := s.User("ann"), s.User("bob")
	for _, body := range []string{"malt hops hops", "malt malt hops", "malt hops and more"} {
		ann.Post(testkit.General, body)
	}
	answer := func(c *testkit.Client) search.Page {
		testkit.Check(t, s.Publish(t.Context()))
		page := ask(c, "malt hops", "&limit=2")
		page.Seq = 0
		return page
	}
	before := fmt.Sprint(answer(bob))

	// More than a search ranks, and enough to make one of the words common.
	requests := make([]commands.Request, 1100)
	for i := range requests {
		requests[i] = commands.Request{Actor: ann.ID, Command: commands.Create{Body: "hops hops hops malt"}}
	}
	for _, outcome := range s.Committer.DoAll(t.Context(), requests) {
		testkit.Check(t, outcome.Err)
	}
	testkit.Check(t, s.Settle(t.Context()))
	if after := fmt.Sprint(answer(bob)); after != before {
		t.Errorf("before: %s\nafter: %s", before, after)
	}
	if own := answer(ann); own.Total != 1000 || !own.Capped {
		t.Errorf("their author has %d matches", own.Total)
	}
}
