package access

// Readership gives a guard that lists the entry to just the viewers that g does,
// short of an override, and that names nobody who makes no difference. Entries
// can thus be counted by readership, of which a thread has few.
func (g Guard) Readership() Guard {
	g.Permissions &= Compose(Read, Read, Read, Read)
	if g.ParentAuthor == g.Author {
		g.ParentAuthor = 0
	}
	// What the rule does for one user is tried in the group and out of it.
	changes := func(other Guard, users ...UserID) bool {
		for _, user := range users {
			for _, v := range []Viewer{{User: user}, {User: user, Groups: []GroupID{g.Group}}} {
				if g.granted(v) != other.granted(v) {
					return true
				}
			}
		}
		return false
	}
	const stranger UserID = -1
	for _, register := range []Register{Author, ParentAuthor, Group} {
		plainer := g
		plainer.Permissions &^= Permissions(Read) << (int(register) * len(letters))
		switch register {
		case Author:
			plainer.Author = 0
		case ParentAuthor:
			plainer.ParentAuthor = 0
		default:
			plainer.Group = 0
		}
		if !changes(plainer, g.Author, g.ParentAuthor, stranger, Anonymous) {
			g = plainer
		}
	}
	return g
}

// Personal reports whether nobody but its author and its parent's author could read the entry.
func (g Guard) Personal() bool {
	return !g.Permissions.In(Others).Has(Read) && (g.Group == 0 || !g.Permissions.In(Group).Has(Read))
}
