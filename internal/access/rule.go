package access

import "slices"

// UserID identifies a user. As a viewer, 0 is the anonymous visitor; as an
// author it is nobody.
type UserID int64

// GroupID identifies a group; 0 is nobody.
type GroupID int64

// Anonymous is the visitor who has not signed in.
const Anonymous UserID = 0

// The built-in groups, which every site has under these ids.
const (
	Members GroupID = iota + 1
	Moderators
	Admins
	Auditors
	Scripters
)

// BuiltIn reports whether g is one of the groups that every site has.
func (g GroupID) BuiltIn() bool { return g >= Members && g <= Scripters }

// Viewer is a user with the groups that they were added to.
type Viewer struct {
	User   UserID
	Groups []GroupID
	// Override says that they have given a reason, on the log, to step past the string.
	Override bool
}

// MayOverride reports whether an override means anything for this viewer.
func (v Viewer) MayOverride() bool { return v.In(Admins) || v.In(Moderators) }

// In reports whether the viewer belongs to g. Every signed-in user is in Members.
func (v Viewer) In(g GroupID) bool {
	if g == Members {
		return v.User != Anonymous
	}
	return g != 0 && slices.Contains(v.Groups, g)
}

// Guard is all that the rule looks at in an entry. ParentAuthor is 0 for an
// entry with no parent.
type Guard struct {
	Permissions  Permissions
	Author       UserID
	ParentAuthor UserID
	Group        GroupID
	Deleted      bool
	// Missing stands for an entry that does not exist, which not even an override opens.
	Missing bool
}

// Rights gives what the string grants, and what an override adds: everything
// for an admin, and for a moderator d on what they can already read. A moderator
// also gets r and d on what any stranger can, or a spammer could hide from their group alone.
func (g Guard) Rights(v Viewer) Rights {
	rights := g.granted(v)
	switch {
	case !v.Override || g.Missing:
	case v.In(Admins):
		rights = All
	case v.In(Moderators) && (rights | g.Permissions.In(Others)).Has(Read):
		rights |= Read | Direct
	}
	return rights
}

// granted is the permission rule. The author gets the first register and nothing
// more. The parent's author and group members get the second and third, added
// together, and nothing from the fourth. Anyone else gets the fourth, of which
// the anonymous visitor gets only r and a.
func (g Guard) granted(v Viewer) Rights {
	signedIn := v.User != Anonymous
	if signedIn && v.User == g.Author {
		return g.Permissions.In(Author)
	}
	rights, named := None, false
	if signedIn && v.User == g.ParentAuthor {
		rights, named = g.Permissions.In(ParentAuthor), true
	}
	if v.In(g.Group) {
		rights, named = rights|g.Permissions.In(Group), true
	}
	switch {
	case named:
		return rights
	case signedIn:
		return g.Permissions.In(Others)
	default:
		return g.Permissions.In(Others) & (Read | Append)
	}
}

// Opens reports whether the viewer may fetch the entry by its id. A deleted
// entry opens only to those who could restore it.
func (g Guard) Opens(v Viewer) bool {
	if g.Deleted {
		return g.Rights(v).Has(Read | Direct)
	}
	return g.Rights(v).Has(Read)
}

// Lists reports whether the entry appears in the viewer's lists and watches.
func (g Guard) Lists(v Viewer) bool {
	return !g.Deleted && g.Rights(v).Has(Read)
}
