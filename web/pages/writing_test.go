package pages_test

import (
	"net/http"
	"strings"
	"testing"

	"cadre/internal/testkit"
)

// press sends a form with the button of that label, which may lead elsewhere than the form does.
func (p page) press(action, label string, fields ...string) page {
	p.t.Helper()
	element := p.one("action", action)
	f := p.chosen(action)
	for _, n := range elements(element) {
		if n.Data != "button" || textOf(n) != label {
			continue
		}
		if address, ok := attribute(n, "formaction"); ok {
			f.action, _, _ = strings.Cut(address, "#")
		}
		if name, ok := attribute(n, "name"); ok {
			f.values.Set(name, valueOf(n, "value"))
		}
		return f.send(fields...)
	}
	p.t.Fatalf("%s has no button %q", p.url, label)
	return p
}

// chosen is form for one with menus, each of which gives its selected option or else its first.
func (p page) chosen(action string) form {
	p.t.Helper()
	f := p.form(action)
	for _, menu := range elements(p.one("action", action)) {
		for i, option := range elements(menu) {
			if _, selected := attribute(option, "selected"); menu.Data == "select" && (selected || i == 0) {
				f.values.Set(valueOf(menu, "name"), valueOf(option, "value"))
			}
		}
	}
	return f
}

func TestWritingWithoutJavaScript(t *testing.T) {
	t.Parallel()
	site := testkit.Start(t, testkit.Options{})
	admin, ann := site.Admin(), site.User("Ann Lee")
	thread := admin.Post(testkit.General, "One *line*\n\nand another\n").ID

	t.Run("a preview writes nothing and keeps the form", func(t *testing.T) {
		action, before := at(thread, "/reply"), site.Last()
		first := visit(t, site, ann).get(at(thread, ""))
		shown := first.press(action, "Preview", "body", "**Hi** @admin", "private", "1").want(http.StatusOK)
		equal(t, "the bold text", shown.texts("strong"), "Hi")
		equal(t, "the mention", valueOf(shown.one("class", "mention"), "href"), "/u/admin")
		equal(t, "the log's end", site.Last(), before)
		equal(t, "the key", shown.form(action).values.Get("key"), first.form(action).values.Get("key"))
		shown.press(action, "Post reply").want(http.StatusOK, "Hi @admin", "Private")
	})

	t.Run("a preview of an edit keeps its base, and a conflict stays in view", func(t *testing.T) {
		id := ann.Post(thread, "the first words").ID
		action := at(id, "/edit")
		opened := visit(t, site, ann).get(action)
		ann.On(id, "PUT /body", testkit.JSON{"body": "the other words"}).Want(http.StatusOK)
		conflict := opened.press(action, "Preview", "body", "the newest words").press(action, "Save changes").want(http.StatusConflict)
		equal(t, "what saving takes out", conflict.texts("del"), "other")
		equal(t, "what saving puts in", conflict.texts("ins"), "newest")
		conflict.press(action, "Preview").want(http.StatusOK, "the other words").press(action, "Save changes").want(http.StatusOK)
		equal(t, "the body", ann.Get(id).Body, "the newest words")
	})

	t.Run("a preview has the limit of a body, and shows no entry that its writer cannot read", func(t *testing.T) {
		v, secret := visit(t, site, ann), admin.Post(0, "for me alone").ID
		v.request(http.MethodPost, "/preview", "body="+strings.Repeat("a", 512<<10+1)).want(http.StatusRequestEntityTooLarge, "512 KiB")
		v.request(http.MethodPost, "/preview?form=edit&entry="+strings.TrimPrefix(at(secret, ""), "/e/"), "body=mine&compared=1").
			want(http.StatusOK, "mine").lacks("for me alone")
	})

	t.Run("a quotation is filled in", func(t *testing.T) {
		equal(t, "the text", visit(t, site, ann).open(at(thread, "/reply?quote=1")).values.Get("body"), "> One *line*\n>\n> and another\n\n")
	})

	t.Run("names are completed for members", func(t *testing.T) {
		v := visit(t, site, ann)
		for prefix, want := range map[string]string{
			"A":       `[{"name":"admin","mention":"@admin"},{"name":"Ann Lee","mention":"@{Ann Lee}"}]`,
			"ann%20l": `[{"name":"Ann Lee","mention":"@{Ann Lee}"}]`,
			"%25":     `[]`, "lee": `[]`, "": `[]`,
		} {
			equal(t, "the names for "+prefix, strings.TrimSpace(v.get("/names?prefix="+prefix).source), want)
		}
		visit(t, site, nil).get("/names?prefix=a").want(http.StatusUnauthorized).lacks("Ann Lee")
	})

	t.Run("a delete and a restore can reach the replies", func(t *testing.T) {
		v, root := visit(t, site, ann), ann.Post(testkit.General, "Mine").ID
		v.get(at(root, "/delete")).lacks("Also its replies")
		own, other := ann.Post(root, "my reply").ID, admin.Post(root, "not mine").ID
		report := v.get(at(root, "/delete")).want(http.StatusOK, "Also its replies").form(at(root, "/delete")).send("recursive", "1").
			want(http.StatusOK, "Deleted", "Left alone under it: 1 post.")
		equal(t, "whether her reply is deleted", ann.Get(own).Deleted, true)
		equal(t, "whether the other is", admin.Get(other).Deleted, false)
		report.follow("Restore it with its replies").form(at(root, "/restore")).send().want(http.StatusOK, "Mine", "my reply")
	})
}
