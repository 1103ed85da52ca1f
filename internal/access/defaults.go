package access

// The strings that entries get when nobody chooses one.
var (
	// Parentless is the default of an entry with no parent.
	Parentless = Compose(All, None, None, None)
	// Inbox lets anyone signed in leave a message, and only its owner look.
	Inbox = Compose(All, None, None, Comment)
	// PrivateReply leaves a reply, or a message, to its author and the author of its parent.
	PrivateReply = Compose(All, Comment|Read, None, None)
	// Home is public, and only its group adds boards to it.
	Home = Compose(None, None, All, Read)
	// Board is public, and anyone signed in starts threads in it.
	Board = Compose(None, None, All, Comment|Read)
)

// ChildDefault gives the string of a new child of parent, by author, in group.
// It has no flag for the group or for others that the parent's lacks.
func ChildDefault(parent Guard, author UserID, group GroupID) Permissions {
	inherit := func(r Rights) Rights {
		if !r.Has(Read) {
			return None
		}
		return r & (Comment | Read)
	}
	others := inherit(parent.Permissions.In(Others))
	members := inherit(parent.Permissions.In(Group))
	if parent.Permissions.In(Group).Has(Read|Direct) && group == parent.Group {
		members = parent.Permissions.In(Group)
	}

	parentAuthor := Comment | Read
	switch {
	case group != 0 && members.Has(Read) && !others.Has(Read):
		// Leaving the group must end the parent's author's access too.
		parentAuthor = None
	case author == Anonymous:
		parentAuthor |= Direct
	}
	return Compose(All, parentAuthor, members, others)
}

// SameAudience reports whether two entries have the same group and the same r
// flags in their last two registers. A recursive change adds letters only
// where this holds, so that a private note never turns public.
func SameAudience(a, b Guard) bool {
	readers := Compose(None, None, Read, Read)
	return a.Group == b.Group && a.Permissions&readers == b.Permissions&readers
}
