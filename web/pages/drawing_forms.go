package pages

import (
	"html/template"
	"maps"
	"net/url"
	"slices"
	"strings"

	"golang.org/x/net/html"
)

// These carry a drawn form's idempotency key, and that it was given to someone who
// was signed in. No field that code draws can have a colon in its name.
const (
	keyField      = "cadre:key"
	signedInField = "cadre:signed_in"
)

// equipForms gives each form in sanitised HTML the key, and puts back what was
// typed, unless that is nil. It also gives what was typed in no field that is there.
func equipForms(drawn, key string, signedIn bool, typed url.Values) (template.HTML, url.Values) {
	if !strings.Contains(drawn, "<form ") {
		return template.HTML(drawn), typed
	}
	f := refill{typed: typed, left: maps.Clone(typed)}
	var out strings.Builder
	tokens := html.NewTokenizer(strings.NewReader(drawn))
	for replaced := false; tokens.Next() != html.ErrorToken; {
		raw := string(tokens.Raw())
		t := tokens.Token()
		switch {
		case t.Type == html.TextToken && replaced:
			continue
		case t.Type != html.StartTagToken:
		case t.Data == "form":
			raw += `<input type="hidden" name="` + keyField + `" value="` + html.EscapeString(key) + `">`
			if signedIn {
				raw += `<input type="hidden" name="` + signedInField + `" value="1">`
			}
		case typed == nil:
		case t.Data == "textarea":
			if text, ok := f.take(attributeOf(t, "name")); ok {
				out.WriteString(raw + "\n" + html.EscapeString(text))
				replaced = true
				continue
			}
		case t.Data == "option":
			raw = f.option(t, tokens)
		default:
			if f.control(&t) {
				raw = t.String()
			}
		}
		replaced = false
		out.WriteString(raw)
	}
	return template.HTML(out.String()), f.left
}

// refill hands out a form's values to its fields, in order.
type refill struct {
	typed, left url.Values
	// choice is the name of the select that is open.
	choice string
}

func (f *refill) take(name string) (string, bool) {
	values := f.left[name]
	if len(values) == 0 {
		return "", false
	}
	if f.left[name] = values[1:]; len(values) == 1 {
		delete(f.left, name)
	}
	return values[0], true
}

// option gives an option, selected if it was sent. It takes the token that follows
// too, since an option with no value sends its text.
func (f *refill) option(t html.Token, tokens *html.Tokenizer) string {
	tokens.Next()
	next := tokens.Token()
	value := attributeOf(t, "value")
	if next.Type == html.TextToken && !slices.ContainsFunc(t.Attr, func(a html.Attribute) bool { return a.Key == "value" }) {
		value = strings.Join(strings.Fields(next.Data), " ")
	}
	setAttribute(&t, "selected", "", slices.Contains(f.typed[f.choice], value))
	return t.String() + next.String()
}

// control makes a tag show what was sent, and reports whether it changed it.
func (f *refill) control(t *html.Token) bool {
	name, kind := attributeOf(*t, "name"), attributeOf(*t, "type")
	switch {
	case t.Data == "select":
		f.choice = name
		delete(f.left, name)
	case t.Data == "button" || kind == "hidden" || kind == "submit":
		delete(f.left, name)
	case kind == "checkbox" || kind == "radio":
		delete(f.left, name)
		value := attributeOf(*t, "value")
		setAttribute(t, "checked", "", slices.Contains(f.typed[name], value) || value == "" && f.typed.Get(name) == "on")
		return true
	case t.Data == "input":
		value, ok := f.take(name)
		setAttribute(t, "value", value, true)
		return ok
	}
	return false
}

func attributeOf(t html.Token, name string) string {
	if i := slices.IndexFunc(t.Attr, func(a html.Attribute) bool { return a.Key == name }); i >= 0 {
		return t.Attr[i].Val
	}
	return ""
}

func setAttribute(t *html.Token, name, value string, present bool) {
	if t.Attr = slices.DeleteFunc(t.Attr, func(a html.Attribute) bool { return a.Key == name }); present {
		t.Attr = append(t.Attr, html.Attribute{Key: name, Val: value})
	}
}
