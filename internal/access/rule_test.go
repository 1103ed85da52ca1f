package access_test

import (
	"strings"
	"testing"

	"cadre/internal/access"
)

// standing is a kind of viewer, in the terms of the written rule.
type standing struct{ anonymous, author, parentAuthor, member bool }

// model is the rule worked on the string's characters. It shares no code with the package.
func model(text []byte, who standing) (rights [5]byte) {
	for i := range rights {
		first, second, third, fourth := text[i], text[5+i], text[10+i], text[15+i]
		rights[i] = '-'
		switch {
		case who.author:
			rights[i] = first
		case who.parentAuthor && second != '-':
			rights[i] = second
		case who.member:
			rights[i] = third
		case who.parentAuthor:
		case !who.anonymous || fourth == 'r' || fourth == 'a':
			rights[i] = fourth
		}
	}
	return rights
}

type scene struct {
	guard  access.Guard
	viewer access.Viewer
	who    standing
}

// scenes gives every way in which ids can relate: each role held by nobody, the viewer or another.
func scenes() (all []scene) {
	const me, other, mine, theirs = 7, 8, 20, 21
	for _, user := range []access.UserID{0, me} {
		for _, author := range []access.UserID{0, me, other} {
			for _, parentAuthor := range []access.UserID{0, me, other} {
				for _, group := range []access.GroupID{0, mine, theirs, access.Members} {
					all = append(all, scene{
						access.Guard{Author: author, ParentAuthor: parentAuthor, Group: group},
						access.Viewer{User: user, Groups: []access.GroupID{mine}},
						standing{
							anonymous: user == 0, author: user == me && author == me, parentAuthor: user == me && parentAuthor == me,
							member: group == mine || group == access.Members && user == me,
						},
					})
				}
			}
		}
	}
	return all
}

func TestRuleAgreesWithModelForEveryStringAndViewer(t *testing.T) {
	var spelled [32][5]byte
	for r := range spelled {
		copy(spelled[r][:], access.Rights(r).String())
	}
	all, text := scenes(), make([]byte, 20)
	for n := range 1 << 20 {
		for i := range text {
			if text[i] = '-'; n>>(19-i)&1 == 1 {
				text[i] = "cadre"[i%5]
			}
		}
		permissions, err := access.Parse(string(text))
		if err != nil || permissions.String() != string(text) {
			t.Fatalf("%s parses as %s, %v", text, permissions, err)
		}
		for _, s := range all {
			s.guard.Permissions = permissions
			if got, want := spelled[s.guard.Rights(s.viewer)], model(text, s.who); got != want {
				t.Fatalf("%+v gives %+v the rights %s, want %s", s.guard, s.viewer, got, want)
			}
		}
	}
}

func parse(t *testing.T, text string) access.Permissions {
	t.Helper()
	p, err := access.Parse(text)
	if err != nil {
		t.Fatal(err)
	}
	return p
}

func TestWorkedExamples(t *testing.T) {
	const group = 9
	member, stranger := access.Viewer{User: 1, Groups: []access.GroupID{group}}, access.Viewer{User: 1}
	for _, c := range []struct {
		name, permissions    string
		author, parentAuthor access.UserID
		viewer               access.Viewer
		want                 string
	}{
		{"message, sender", "cadrec--r-----------", 1, 2, stranger, "cadre"},
		{"message, recipient", "cadrec--r-----------", 2, 1, stranger, "c--r-"},
		{"message, anyone else", "cadrec--r-----------", 2, 3, stranger, "-----"},
		{"announcement, member", "cadrec--r-c--r----r-", 2, 3, member, "c--r-"},
		{"announcement, anyone else", "cadrec--r-c--r----r-", 2, 3, stranger, "---r-"},
		{"announcement, anonymous", "cadrec--r-c--r----r-", 2, 3, access.Viewer{}, "---r-"},
		{"author who is everything else too", "-------d-----re---r-", 1, 1, member, "-----"},
		{"parent's author", "-------d-----re---r-", 2, 1, stranger, "--d--"},
		{"parent's author and member", "-------d-----re---r-", 2, 1, member, "--dre"},
		{"anonymous is not author 0", "cadre----------cadre", 0, 0, access.Viewer{}, "-a-r-"},
	} {
		guard := access.Guard{Permissions: parse(t, c.permissions), Author: c.author, ParentAuthor: c.parentAuthor, Group: group}
		if got := guard.Rights(c.viewer).String(); got != c.want {
			t.Errorf("%s: %s, want %s", c.name, got, c.want)
		}
	}
}

func TestChildDefaults(t *testing.T) {
	for _, c := range []struct {
		name, parent       string
		parentGroup, group access.GroupID
		author             access.UserID
		want               string
	}{
		{"thread in a board", "----------cadrec--r-", 9, 9, 1, "cadrec--r-cadrec--r-"},
		{"in another group", "----------cadrec--r-", 9, 8, 1, "cadrec--r-c--r-c--r-"},
		{"private message", "cadre----------c----", 0, 0, 1, "cadrec--r-----------"},
		{"members only", "cadrec--r-c--r------", 9, 9, 1, "cadre-----c--r------"},
		{"members only, in no group", "cadrec--r-c--r------", 9, 0, 1, "cadrec--r-c--r------"},
		{"announcement", "cadrec--r-c--r----r-", 9, 9, 1, "cadrec--r-c--r----r-"},
		{"wiki page", "cadreca-reca-re---r-", 9, 9, 1, "cadrec--r-c--r----r-"},
		{"drop box", "cadre-----cadrec----", 9, 9, 1, "cadre-----cadre-----"},
		{"anonymous comment", "cadrec--r-c--r-c--r-", 9, 9, 0, "cadrec-dr-c--r-c--r-"},
		{"group that directs but cannot read", "cadre-----c-d--c--r-", 9, 9, 1, "cadrec--r------c--r-"},
	} {
		parent := access.Guard{Permissions: parse(t, c.parent), Group: c.parentGroup}
		if got := access.ChildDefault(parent, c.author, c.group).String(); got != c.want {
			t.Errorf("%s: %s, want %s", c.name, got, c.want)
		}
	}
}

func TestChildDefaultIsNeverMorePublicThanItsParent(t *testing.T) {
	shared := access.Compose(access.None, access.None, access.All, access.All)
	for p := range access.Permissions(1 << 20) {
		if child := access.ChildDefault(access.Guard{Permissions: p, Group: 9}, 1, 9); child&shared&^p != 0 {
			t.Fatalf("a child of %s gets %s", p, child)
		}
	}
}

func TestTypedStrings(t *testing.T) {
	for _, typed := range []string{"CADREC--R-----------", "cadre c--r- ----- -----", " Cadre  c--r-\t----------\n"} {
		if got := parse(t, typed).String(); got != "cadrec--r-----------" {
			t.Errorf("%q reads as %s", typed, got)
		}
	}
	for typed, cause := range map[string]string{
		"":                      "these are 0",
		"cadre":                 "these are 5",
		"cadrecadrecadrecadrec": "longer",
		"acdrecadrecadrecadre":  "character 1",
		"cadrecadrecadrecadr–":  "character 20",
		"ca drecadrecadrecadre": "spaces",
	} {
		if _, err := access.Parse(typed); err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("%q gives %v, want an error about %q", typed, err, cause)
		}
	}
}
