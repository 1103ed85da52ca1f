package access

import "testing"

func TestAReadershipHasTheSameReaders(t *testing.T) {
	for bits := range 16 * 3 * 3 * 3 {
		flag := func(n int) Rights { return Rights(bits>>n&1)*Read | Comment }
		g := Guard{
			Permissions: Compose(flag(0), flag(1), flag(2), flag(3)),
			Author:      UserID(bits / 16 % 3), ParentAuthor: UserID(bits / 48 % 3), Group: []GroupID{0, Members, 9}[bits/144],
		}
		for user := range UserID(4) {
			for _, v := range []Viewer{{User: user}, {User: user, Groups: []GroupID{9}}} {
				if g.Readership().Lists(v) != g.Lists(v) {
					t.Fatalf("%+v and its readership %+v differ for %+v", g, g.Readership(), v)
				}
				if g.Personal() && g.Lists(v) && (user == 0 || user != g.Author && user != g.ParentAuthor) {
					t.Fatalf("%+v is personal, yet %+v reads it", g, v)
				}
			}
		}
	}
}

func TestRepliesByDifferentPeopleShareAReadership(t *testing.T) {
	for text, group := range map[string]GroupID{"cadrec--r-cadrec--r-": Moderators, "cadre-----c--r------": Members} {
		p, _ := Parse(text)
		a, b := Guard{Permissions: p, Group: group, Author: 1, ParentAuthor: 2}, Guard{Permissions: p, Group: group, Author: 3, ParentAuthor: 3}
		if a.Readership() != b.Readership() {
			t.Errorf("%s gives %+v and %+v", text, a.Readership(), b.Readership())
		}
	}
}
