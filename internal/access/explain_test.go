package access

import (
	"slices"
	"testing"
)

func TestTheRegistersThatApplyAreNamed(t *testing.T) {
	g := Guard{Author: 1, ParentAuthor: 2, Group: 9}
	for _, c := range []struct {
		viewer Viewer
		want   []Register
	}{
		{Viewer{User: 1, Groups: []GroupID{9}}, []Register{Author}},
		{Viewer{User: 2}, []Register{ParentAuthor}},
		{Viewer{User: 2, Groups: []GroupID{9}}, []Register{ParentAuthor, Group}},
		{Viewer{Groups: []GroupID{9}}, []Register{Group}},
		{Viewer{User: 3, Groups: []GroupID{Admins}, Override: true}, []Register{Others}},
		{Viewer{}, []Register{Others}},
	} {
		if got := g.Registers(c.viewer); !slices.Equal(got, c.want) {
			t.Errorf("%+v: got %v, want %v", c.viewer, got, c.want)
		}
	}
}

func TestAnAudienceCountsImplicitAndAnonymousMembers(t *testing.T) {
	p := Compose(All, Direct, Edit, Comment|Read)
	for _, c := range []struct {
		group GroupID
		want  Audience
	}{
		{8, Audience{All, Direct, Edit, Comment | Read, Read}},
		{9, Audience{All, Direct, Edit, Comment | Read, Edit}},
		{Members, Audience{All, Direct | Edit, Edit, Edit, Read}},
	} {
		if got := (Guard{Permissions: p, Group: c.group}).Audience(Viewer{Groups: []GroupID{9}}); got != c.want {
			t.Errorf("group %d: got %v, want %v", c.group, got, c.want)
		}
	}
}

func TestMorePublicComparesReadersAndNotLetters(t *testing.T) {
	public := Guard{Permissions: Board, Group: Moderators}
	within := func(g GroupID) Guard { return Guard{Permissions: Only(Group, Read), Group: g} }
	for name, c := range map[string]struct {
		entry, than Guard
		want        bool
	}{
		"public under members only":  {public, within(Members), true},
		"members under a group":      {within(Members), within(8), true},
		"one group under another":    {within(7), within(8), true},
		"the same group":             {within(8), within(8), false},
		"a group under members only": {within(8), within(Members), false},
		"Anonymous's, under members": {within(9), within(Members), true},
		"a group under public":       {within(8), public, false},
	} {
		if got := c.entry.MorePublic(c.than, Viewer{Groups: []GroupID{9}}); got != c.want {
			t.Errorf("%s: got %v", name, got)
		}
	}
}
