package access

// All in this file is found by putting questions to the rule, so it cannot disagree with it.

// Made-up users, whose ids no account has.
const (
	someAuthor UserID = -1 - iota
	someParentAuthor
	someoneElse
)

// Registers gives those that apply to a viewer: one, or the second and third together.
func (g Guard) Registers(v Viewer) (applied []Register) {
	for r := Author; r <= Others; r++ {
		if g.Permissions = Only(r, All); g.granted(v) != None {
			applied = append(applied, r)
		}
	}
	return applied
}

// Only gives a string with rights in one register and none in the others.
func Only(r Register, rights Rights) Permissions {
	return Permissions(rights) << (int(r) * len(letters))
}

// Audience is what each kind of person gets. One who is both the parent's author and a member gets both shares.
type Audience struct {
	Author, ParentAuthor, Member, SignedIn, Anonymous Rights
}

// Audience is given the anonymous visitor, who may have been added to groups.
func (g Guard) Audience(anonymous Viewer) Audience {
	g.Author, g.ParentAuthor = someAuthor, someParentAuthor
	return Audience{
		Author:       g.granted(Viewer{User: someAuthor}),
		ParentAuthor: g.granted(Viewer{User: someParentAuthor}),
		Member:       g.granted(Viewer{User: someoneElse, Groups: []GroupID{g.Group}}),
		SignedIn:     g.granted(Viewer{User: someoneElse}),
		Anonymous:    g.granted(anonymous),
	}
}

// MorePublic reports whether a group or the public can read this entry and not the other.
func (g Guard) MorePublic(than Guard, anonymous Viewer) bool {
	for _, v := range []Viewer{anonymous, {User: someoneElse}, {User: someoneElse, Groups: []GroupID{g.Group}}} {
		if g.granted(v).Has(Read) && !than.granted(v).Has(Read) {
			return true
		}
	}
	return false
}
