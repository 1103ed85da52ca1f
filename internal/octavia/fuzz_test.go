package octavia

import (
	"strings"
	"testing"
	"unicode/utf8"
)

// seedBodies gives short bodies, with whether each is a template.
func seedBodies(add func(body string, template bool)) {
	for _, c := range programs {
		if len(c.body) < 200 && !strings.Contains(c.body, "20000") {
			add(c.body, false)
		}
	}
	for _, c := range mistakes {
		add(c.body, c.kind == Template)
	}
	add(`<form><input name=a value=[field("a")]><select><option>[entry(1).title]</select></form><a href="/[$_title]?q=[f(1)]">`, false)
	add(`[if(_posted) edit(1, create(1, "t", field("a")))]<table>[children("summary", 1); search("view", "body", "s"); page("title", 2)]`, false)
	add(`[begin preamble] var a = markdown($_title) [end preamble][show modes: b][edit modes: b][begin mode b]<li>[a][end mode b]<ul>[page("b", $_id)]`, true)
}

func FuzzParse(f *testing.F) {
	seedBodies(func(body string, template bool) { f.Add(body, template) })
	f.Fuzz(func(t *testing.T, body string, template bool) {
		kind := Function
		if template {
			kind = Template
		}
		err := Check(kind, body)
		if err == nil {
			return
		}
		lines := strings.Split(body, "\n")
		if err.Line < 1 || err.Line > len(lines) || err.Column < 1 || err.Column > utf8.RuneCountInString(lines[err.Line-1])+1 {
			t.Errorf("%v is not within the body", err)
		}
		if text := err.Error(); err.Message == "" || len(text) > 1000 || !utf8.ValidString(text) {
			t.Errorf("%q is not fit to show", text)
		}
	})
}

func FuzzEvaluate(f *testing.F) {
	seedBodies(func(body string, template bool) { f.Add(body, `"><b>[1]`, template) })
	f.Fuzz(func(t *testing.T, body, data string, template bool) {
		kind := RunAsOwner
		if template {
			kind = Template
		}
		if err := checkRun(kind, body, data); err != nil {
			t.Error(err)
		}
	})
}
