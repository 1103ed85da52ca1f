package octavia

import (
	"strings"
	"testing"
)

var programs = []struct{ name, body, want string }{
	{"text escapes", `\[a\] \{b\} c\d ] } {`, `[a] {b} c\d ] } {`},
	{"braces pair up within text", `[{a {b} c}]`, `a {b} c`},
	{"comments run to the end of the line", "[1; // 2]\n3]", "13"},
	{"text has no comments", `[{http://a}]`, "http://a"},
	{"strings may hold brackets", `["]}" + '\'' + "\t"]`, "]}&#39;\t"},
	{"assignments print nothing", `[var a = 1; a = 2; a += 3; a++; --a; a]`, "5"},
	{"assignment takes all to its right", `[var a; var b; a = b = 1 + 2; a *= b + 1; a]`, "12"},
	{"postfix gives the old value", `[var a = 1; list(a++, a, ++a)]`, "123"},
	{"a chain runs left to right", `[10 - 3 - 2] [64 / 4 / 2] [1 + 2 + "x" + 1 + 2]`, "5 8 3x12"},
	{"unary binds first", `[-1 + 3] [!0 && "y"] [2 * -3] [-0]`, "2 y -6 0"},
	{"logic stops early and gives an operand", `[0 || "" || "z"][0 && fail("no")][1 || fail("no")]`, "z01"},
	{"fractions print briefly", `[0.1 + 0.2] [1 / 3] [7 % 4] [1000000 * 1000000]`, "0.3 0.333333333333333 3 1000000000000"},
	{"equality converts nothing", `["1" == 1] [null == false] [list(1, list(2)) == list(1, list(2))] [{a} == "a"]`, "false false true true"},
	{"records are equal in any order", `[record("a", 1, "b", 2) == record("b", 2, "a", 1)] [record("a", null) != record("b", null)]`, "true true"},
	{"order", `["a" < "b"] [2 <= 2] [2 > 10] [3 >= 4]`, "true true false false"},
	{"a bracket after a value is a subscript", `[var l = list(7, 8); l[1]; l[5]; if(l)[l[0]]]`, "87"},
	{"blocks have their own variables", `[var a = 1; [var a = 2; a]; {[var a = 3; a]}; a]`, "231"},
	{"declaring again replaces", `[var a = 1; var a = a + 1; a]`, "2"},
	{"variables last across text", `[var a = 1] and [a]`, " and 1"},
	{"if is a value", `[var a = if(0) "x" else if(null) "y" else "z"; a]`, "z"},
	{"a block gives what it printed", `[type([1])] [type([1; 2])] [type([])] [type({[1]})]`, "number markup null markup"},
	{"break and continue", `[for(var i = 0, i < 9, i++) [if(i == 1) continue; if(i == 4) break; i]]`, "023"},
	{"a loop's start prints nothing", `[var i = 0; for(i, i < 2, i++) i]`, "01"},
	{"while", `[var i = 3; while(i) {[i--; i]}]`, "210"},
	{"return leaves loops and drops what was printed", `[(function() [while(true) {a[return 5]}])()]`, "5"},
	{"return ends a script", `a[return "b"]c`, "ab"},
	{"recursion", `[var f = function(n) if(n < 2) 1 else n * f(n - 1); f(10)]`, "3628800"},
	{"closures keep their variables", `[var make = function() [var n = 0; function() [n++; n]]; var c = make(); c(); c(); make()()]`, "121"},
	{"arguments", `[(function(a, b) list(a, type(b), length(_args)))(7)][length(_args)]`, "7null10"},
	{"lists and records are shared", `[var a = list(1); var b = a; b[0] += 1; var r = record(); r.x = a; r[5] = 6; r.x; r["5"]; r.no]`, "26"},
	{"lists join", `[list(1) + list(2, 3,)]`, "123"},
	{"markup stays markup", `[var f = function(x) list({<b>} + x)[0]; var m = f("<i>"); m += "&"; m]`, "<b>&lt;i&gt;&amp;</b>"},
	{"join keeps markup", `[join(list("<", {<b>x</b>}), "&")] [type(join(list(1, "a"), ","))] [join(list(1, 2), {<br>})]`, "&lt;&amp;<b>x</b> string 1<br>2"},
	{"text of markup is data", `[upper({<b>[1]</b>})]`, "&lt;B&gt;1&lt;/B&gt;"},
	{"echo prints within a function", `[each(function(x) echo(x, "."), list(1, 2)); print(3)]`, "1.2.3"},
	{"built-in functions are values", `[map(upper, list("a", "b"))]`, "AB"},
	{"strings count characters", `[length("héé")] [slice("héllo", 1, -2)] [position("héllo", "l")] [join(split("hé", ""), "-")]`, "3 él 2 h-é"},
	{"slices stay in range", `[slice(list(1, 2, 3), -9, 9)]|[slice("abc", 2, 1)]|[slice("abc", -1)]`, "123||c"},
	{"lines", `[length(lines(""))][length(lines("a\n"))][length(lines("a\n\nb"))]`, "013"},
	{"excerpts", `[excerpt(" ab  cd\nef ", 5)]|[excerpt("ééé", 2)]|[excerpt("ab cd", 5)]`, "ab cd…|éé…|ab cd"},
	{"number is null for anything else", `[map(function(x) type(number(x)), list("", "1x", "NaN", "0x10", "1e999", null))][number(" -1.5e1 ")]`, "nullnullnullnullnullnull-15"},
	{"rounding", `[round(2.5)] [round(-2.5)] [round(1.26, 1)] [fixed(-0.01, 1)] [fixed(2, 2)]`, "3 -3 1.3 0.0 2.00"},
	{"extremes", `[min(3, 1, 2)][max(list(1, 5))][type(max(list()))]`, "15null"},
	{"sort is stable", `[sort(list("bb", "a", "aa", "c"), length)]`, "acbbaa"},
	{"contains", `[contains(list(1), 1)] [contains("ab", "c")] [contains(record("a", null), "a")]`, "true false true"},
	{"dates", `[date(0, "%a %b %d %H:%M:%S %% 2006")] [ago(_now - 59)], [ago(_now - 3600)], [ago(_now + 172800)] [type(parse_date("2026-02-30"))]`,
		"Thu Jan 01 00:00:00 % 2006 just now, 1 hour ago, in 2 days null"},
	{"the viewer and the entry", `[_viewer.name] [_viewer.signed_in] [_posted] [_mode] [$_id] [@_this.executable] [$_permissions]`, "Ada true false view 1 2 " + shared},
	{"a long else-if chain is not deep", "[" + strings.Repeat("if(0) 1 else ", 500) + "2]", "2"},
	{"markup may be joined many times", `[var m = {}; for(var i = 0, i < 20000, i++) m += "x"; length(m)]`, "20000"},
}

func TestProgramsPrint(t *testing.T) {
	for _, c := range programs {
		t.Run(c.name, func(t *testing.T) { wantHTML(t, newSite().run(t, c.body), c.want) })
	}
}

var mistakes = []struct {
	kind       Kind
	body, want string
}{
	{RunAsViewer, "é\né[1 + 2 * 3]", "line 2, column 9: + and * cannot be mixed without parentheses; write (1 + 2) * 3 or 1 + (2 * 3)"},
	{RunAsViewer, "[a + b + c - f(x)]", "write (a + b + c) - f(x) or a + b + (c - f(x))"},
	{RunAsViewer, "a [1", "column 3: this [ is never closed"},
	{RunAsViewer, "[{a]", "column 2: this { is never closed"},
	{RunAsViewer, `["a]`, "column 2: this string is never closed"},
	{RunAsViewer, `["\q"]`, "column 3: a string cannot have this escape"},
	{RunAsViewer, "[a b]", "column 4: expected ; or ] but found b"},
	{RunAsViewer, "[l [0]]", "expected ; or ] but found ["},
	{RunAsViewer, "[1 +]", "expected a value but found ]"},
	{RunAsViewer, "[(1", "expected ) but found the end of the body"},
	{RunAsViewer, "[f(1 2)]", "expected , or )"},
	{RunAsViewer, "[for(var i = 0; i < 1; i++) 1]", "with commas"},
	{RunAsViewer, "[if(1) 2; else 3]", "put no ; before else"},
	{RunAsViewer, "[1 + a = 2]", "to compare, write =="},
	{RunAsViewer, "[_posted = true]", "can be assigned to"},
	{RunAsViewer, "[$_body = 2]", "use edit or direct"},
	{RunAsViewer, "[$total]", "$total is not a field"},
	{RunAsViewer, "[var if]", "expected a name"},
	{RunAsViewer, "[while(1) function() break]", "break is only for while and for"},
	{RunAsViewer, "[#]", "'#' has no meaning in code"},
	{RunAsViewer, "[" + strings.Repeat("9", 400) + "]", "too large"},
	{RunAsViewer, "[" + strings.Repeat("a", 65) + "]", "at most 64 bytes"},
	{Function, "[begin mode a][end mode a]", "only a template has modes"},
	{Template, "[begin mode a]", "mode a is never ended"},
	{Template, "[begin mode a][end mode b]", "column 15: mode a is still open"},
	{Template, "[end mode a]", "was not begun"},
	{Template, "[begin mode a][end mode a][begin mode a]", "defined twice"},
	{Template, "[begin mode]", "a mode has one name"},
	{Template, "[begin preamble a]", "a preamble has no name"},
	{Template, "[show modes: a/b]", "cannot be the name of a mode"},
	{Template, "[begin preamble] var a = 1", "never ended"},
	{Template, "[begin mode view][end mode view] [1]", "would never run"},
}

func TestCheckPlacesMistakes(t *testing.T) {
	for _, c := range mistakes {
		if err := Check(c.kind, c.body); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%.50s: got %v, want %s", c.body, err, c.want)
		}
		if err := Check(Plain, c.body); err != nil {
			t.Errorf("%.50s as plain text: %v", c.body, err)
		}
	}
	if err := Check(RunAsViewer, `[fail("never run")]`); err != nil {
		t.Error(err)
	}
}

func TestFailuresSayWhereAndWhy(t *testing.T) {
	for body, want := range map[string]string{
		"a\n [1 / 0]":                 "entry 1, line 2, column 5: division by zero",
		"[1 + nope]":                  "column 6: nothing is called nope",
		"[a = 1]":                     "column 2: a has not been declared; write var a first",
		"[[var a = 1]; a]":            "nothing is called a",
		`["a" - 1]`:                   "- needs numbers, not a string and a number",
		"[null + 1]":                  "a number cannot be added to null",
		`[1 < "2"]`:                   "a number cannot be ordered against a string",
		"[entry(99).title]":           "column 11: null has no fields",
		"[list(1).length]":            "index must be a whole number",
		"[list()[0] = 1]":             "no such item",
		"[_viewer]":                   "a record cannot be used as text",
		"[var length = 1; length(2)]": "a number cannot be called",
		"[slice(1)]":                  "write slice(x, from, to?)",
		"[map(list(), upper)]":        "map needs f to be a function",
		`[entry("1")]`:                "entry needs id to be a whole number",
		`[can("x", 1)]`:               "can needs letter to be",
		`[locate("title", "x", 1)]`:   "one of title, subtitle",
		"[pow(10, 400)]":              "too large",
		"[sqrt(-1)]":                  "not a number",
		`[date(0, "%")]`:              "date needs format",
		"[date(pow(10, 20))]":         "within the years",
		`[replace("a", "", "b")]`:     "not empty",
		"[unique(list(list()))]":      "numbers and strings",
		"[record(1)]":                 "a value for each name",
		"[var a = [return 1]]":        "cannot leave a value",
		`[fail("<b>No</b>")]`:         "<b>No</b>",
		"[(]":                         "entry 1, line 1, column 3: expected a value",
	} {
		t.Run(body, func(t *testing.T) { wantFailure(t, newSite().run(t, body), want) })
	}
}
