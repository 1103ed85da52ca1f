package octavia

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"

	"golang.org/x/net/html"
)

func seeded(t *testing.T, rounds int, check func(*rand.Rand) error) {
	t.Helper()
	for seed := range uint64(rounds) {
		if err := check(rand.New(rand.NewPCG(seed, 0))); err != nil {
			t.Fatalf("seed %d: %v", seed, err)
		}
	}
}

func pick[T any](random *rand.Rand, from []T) T { return from[random.IntN(len(from))] }

func jumble(random *rand.Rand, pieces []string, most int) string {
	var b strings.Builder
	for range random.IntN(most + 1) {
		b.WriteString(pick(random, pieces))
	}
	return b.String()
}

// arithmetic gives a random expression and its value.
func arithmetic(random *rand.Rand, depth int) (string, int) {
	if depth == 0 {
		n := random.IntN(11) - 5
		return fmt.Sprint(n), n
	}
	operator := pick(random, []string{"+", "-", "*"})
	code, total := arithmetic(random, depth-1)
	for range 1 + random.IntN(2) {
		next, n := arithmetic(random, random.IntN(depth))
		code += " " + operator + " " + next
		total = map[string]int{"+": total + n, "-": total - n, "*": total * n}[operator]
	}
	return "(" + code + ")", total
}

func TestArithmeticAgreesWithGo(t *testing.T) {
	seeded(t, 300, func(random *rand.Rand) error {
		code, want := arithmetic(random, 3)
		if got := newSite().run(t, "[%s]", code).HTML; got != fmt.Sprint(want) {
			return fmt.Errorf("%s gives %s, not %d", code, got, want)
		}
		return nil
	})
}

func TestAnyDataComesOutAsItWentIn(t *testing.T) {
	pieces := append(strings.Fields(`< > " ' & &lt; = / \ [ ] { } <b> </textarea> <!-- --> é a $_id`), " ", "\n", "\t", "`")
	seeded(t, 300, func(random *rand.Rand) error {
		s, data := newSite(), jumble(random, pieces, 8)
		id := s.add(shared, Entry{Author: ada, Executable: RunAsViewer, Title: data,
			Body: `[var x = $_title]<form><i title=[x]>[x]</i><i title='[x]'>[{} + x]</i><textarea title="[x]">[x]</textarea>`})
		output := s.view(t, bob, id).HTML
		page, _ := html.Parse(strings.NewReader(output))
		var got []string
		for n := range page.Descendants() {
			if n.Type == html.ElementNode && n.Parent.Data == "form" {
				got = append(got, n.Attr[0].Val, "")
			} else if n.Type == html.TextNode {
				got[len(got)-1] += n.Data
			}
		}
		if !slices.Equal(got, slices.Repeat([]string{data}, 6)) {
			return fmt.Errorf("%q came out as %s", data, output)
		}
		return nil
	})
}

func TestAnyTagsComeOutSafeAndBalanced(t *testing.T) {
	pieces := []string{"x", " ", "<", `"`, "<!--", "<svg>", "<script>", "</script>", "<a href=javascript:x>", "<img src=//a>", "<b onclick=x ", "[$_id]"}
	for _, tag := range slices.Sorted(maps.Keys(elements)) {
		pieces = append(pieces, "<"+tag+">", "</"+tag+">")
	}
	for _, tag := range strings.Fields("a p form button table td li h1 h2 select option b") {
		pieces = append(pieces, slices.Repeat([]string{"<" + tag + ">"}, 6)...)
	}
	nesting := append(slices.Repeat([]string{`[page("view", $_id - 1)]`}, 20), pieces...)
	seeded(t, 2000, func(random *rand.Rand) error {
		s := newSite()
		for range 3 {
			s.code(RunAsViewer, ada, shared, jumble(random, nesting, 20))
		}
		output := s.view(t, ada, s.last).HTML
		if err := checkSafe(output); err != nil {
			return fmt.Errorf("%s: %w", output, err)
		}
		return nil
	})
}

func TestBuiltInFunctionsSurviveAnyArguments(t *testing.T) {
	values := strings.Fields(`null true 0 1 2 -1 0.5 9007199254740992 pow(10,300) "" "view" "title" "é%" {<b>} markdown("a")
		list() list(2,1) list("a",null) record("a",1) upper function(x)x page("view",1)`)
	names := slices.Sorted(maps.Keys(builtins))
	seeded(t, 6000, func(random *rand.Rand) error {
		b := builtins[pick(random, names)]
		args := make([]string, min(b.least+random.IntN(3), b.most))
		for i := range args {
			args[i] = pick(random, values)
		}
		return checkRun(RunAsOwner, fmt.Sprintf("[%s(%s)]", b.name, strings.Join(args, ", ")), "a")
	})
}

// checkRun views and activates a body among a few entries, one of them Eve's secret.
func checkRun(kind Kind, body, data string) error {
	const secret = "\uE000swordfish"
	s := newSite()
	s.add(open, Entry{Author: ada, Title: data, Body: data})
	s.add(private, Entry{Author: eve, Parent: 1, Title: secret, Body: secret})
	s.function("f", ada, runnable, "<b>[_args]</b>")
	id := s.code(kind, ada, shared, body)
	if kind == Template {
		id = s.add(open, Entry{Author: ada, Parent: 1, Template: id, Title: data})
	}

	viewed, _ := s.try(bob, id, "")
	if again, _ := s.try(bob, id, ""); !reflect.DeepEqual(viewed, again) {
		return fmt.Errorf("%s gave %+v and then %+v", body, viewed, again)
	}
	if len(s.log) > 0 {
		return fmt.Errorf("%s wrote while being viewed", body)
	}
	activated, _ := s.activate(bob, id, "", "a", data)
	for _, output := range []string{viewed.HTML, activated.HTML} {
		if strings.Contains(output, secret) && !strings.Contains(body+data, "\uE000") {
			return fmt.Errorf("%s shows the secret", body)
		}
		if err := checkSafe(output); err != nil {
			return fmt.Errorf("%s gave %s: %w", body, output, err)
		}
	}
	return nil
}
