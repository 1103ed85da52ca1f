package highlight

import (
	"os"
	"regexp"
	"strings"
	"testing"

	"github.com/alecthomas/chroma/v2"
	"github.com/alecthomas/chroma/v2/lexers"
)

var samples = map[string]string{
	"bash":       "#!/bin/sh\nfor f in \"$@\"; do # each\n  echo ${f%.go} $((1 + 2)) 'x'\ndone\ncat <<END\nif\nEND\n",
	"c":          "#include <stdio.h>\n/* sum */\nstatic int sum(int *a, size_t n) {\n  return n ? a[0] + 0x1f : puts(\"no\\n\");\n}\n",
	"c++":        "template <class T> class Box {\n  auto get() const { return R\"x(a)x\"; } // 1\n};\n",
	"c#":         "using System;\npublic class A {\n  public int B(string s) { return s == \"x\" ? 1 : 2; } // c\n}\n",
	"css":        "/* a */\n.post > a:hover { color: #fff; margin: 0 1.5rem; content: \"x\"; }\n",
	"diff":       "--- a\n+++ b\n@@ -1 +1 @@\n-old\n+new\n same\n",
	"go":         "package main\n\n// f is short.\nfunc f(n int) string { return \"a\\\"\" + `b` + g(1.5) }\n",
	"haskell":    "module A where\n-- doubles\nf :: Int -> Int\nf x = if x > 0 then 2 * x else error \"no\"\n",
	"html":       "<!-- a -->\n<p class=\"b\">c &amp; d</p>\n<script>let a = 1;</script><style>p { top: 0 }</style>\n",
	"ini":        "; a\n[site]\nname = Cadre\n",
	"java":       "import a.B;\n@Test\npublic class A {\n  private int f(String s) { return s.equals(\"x\") ? a : null; } // c\n}\n",
	"javascript": "// a\nexport const f = async (x) => `a${x + 1}` + /b+/g.test('c');\n",
	"json":       "{\"a\": [1, -2.5e3, true, null], \"b\": {\"c\": \"d\\n\"}}\n",
	"kotlin":     "fun main(a: List<String>) {\n  val b = \"c $a\" // d\n  if (b.length > 2) return\n}\n",
	"lua":        "local function f(a) -- b\n  return [[c]] .. \"d\" .. 1\nend\n",
	"php":        "function f($a) { // b\n  return \"c $a\" . 'd' . 1;\n}\n",
	"python":     "@cache\ndef f(a: int) -> str:\n    \"\"\"Doc.\"\"\"\n    return f\"{a + 1}\" if a and not 0x1f else 'b'  # c\n",
	"ruby":       "class A < B\n  def f(a) # b\n    puts \"c #{a}\", :d, 1 if a =~ /e/\n  end\nend\n",
	"rust":       "#[derive(Debug)]\npub fn f<'a>(s: &'a str) -> u8 { // b\n    println!(\"{}\", s); 1\n}\n",
	"sql":        "SELECT count(*) FROM a -- b\nwhere c = 'd' AND e > 1;\n",
	"swift":      "import A\nfunc f(_ a: Int) -> String { // b\n  return \"c \\(a + 1)\"\n}\n",
	"toml":       "# a\n[site]\nname = \"Cadre\"\nport = 80\n",
	"typescript": "interface A { b: number }\nconst f = (a: A): string => \"c\" + 1; // d\n",
	"xml":        "<?xml version=\"1.0\"?>\n<a b=\"c\"><!-- d -->e</a>\n",
	"yaml":       "# a\nsite:\n  name: \"Cadre\"\n  ports: [80, 443]\n  open: true\n",
}

func TestEveryLanguageIsColouredAsChromaWouldColourIt(t *testing.T) {
	for _, line := range offered {
		language := strings.Fields(line)[0]
		code := samples[language]
		tokens, err := chroma.Tokenise(lexers.Get(language), nil, code)
		if err != nil {
			t.Fatal(err)
		}
		var pieces []piece
		for _, token := range tokens {
			class := classOf(token.Type)
			if language == "go" && token.Value == "b" {
				class = "string" // chroma reads a raw string as a template
			}
			if token.Value != "" {
				pieces = append(pieces, piece{class, token.Value})
			}
		}
		want, _ := markUp(code, pieces)
		if got, ok := NewBudget().HTML(language, code); !ok || got != want || !strings.Contains(got, "<span") {
			t.Errorf("%s:\ngot  %q\nwant %q", language, got, want)
		}
	}
}

func TestAWholeSourceFileIsColoured(t *testing.T) {
	source, err := os.ReadFile("matcher.go")
	if err != nil {
		t.Fatal(err)
	}
	if _, ok := NewBudget().HTML("Go", strings.Repeat(string(source), maxBlock/len(source))); !ok {
		t.Error("left plain")
	}
}

func TestCodeThatPassesALimitIsLeftPlain(t *testing.T) {
	for name, c := range map[string]struct{ language, code string }{
		"exponential": {"go", `"` + strings.Repeat(`\`, 100) + "\n"},
		"quadratic":   {"java", strings.Repeat("a ", 8<<10)},
		"deep":        {"go", "//" + strings.Repeat("a", maxRecursion) + "\n"},
		"long":        {"go", strings.Repeat("1\n", maxBlock)},
	} {
		if _, ok := NewBudget().HTML(c.language, c.code); ok {
			t.Errorf("%s: coloured", name)
		}
	}
}

func TestTheBlocksOfABodyShareOneBudget(t *testing.T) {
	b := NewBudget()
	b.HTML("java", strings.Repeat("a ", 8<<10))
	if _, ok := b.HTML("go", "if\n"); ok {
		t.Error("coloured after the budget was spent")
	}
}

func TestNoiseInAnyLanguageKeepsItsText(t *testing.T) {
	for _, line := range offered {
		for _, noise := range []string{`"\`, "'", "/*", "<a ", "${", "(", " ", "é\n", "#{\"", "<<A\n"} {
			code := strings.Repeat(noise, 40)
			got, ok := NewBudget().HTML(strings.Fields(line)[0], code)
			if plain, _ := markUp(code, []piece{{"", code}}); ok && spans.ReplaceAllString(got, "") != plain {
				t.Errorf("%s: %q became %q", line, code, got)
			}
		}
	}
}

var spans = regexp.MustCompile(`<span class="hl-[a-z]+">|</span>`)

func BenchmarkHighlight(b *testing.B) {
	for name, c := range map[string]struct{ language, code string }{
		"ordinary": {"go", strings.Repeat(samples["go"], 50)},
		"hostile":  {"go", `"` + strings.Repeat(`\`, 8<<10) + "\n"},
	} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				NewBudget().HTML(c.language, c.code)
			}
		})
	}
}
