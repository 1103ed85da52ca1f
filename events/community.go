package events

// The kinds of event by which a community is run.
const (
	SiteConfigured      Kind = "site.configured"
	InvitationIssued    Kind = "invitation.issued"
	InvitationWithdrawn Kind = "invitation.withdrawn"
	UserResetIssued     Kind = "user.reset_issued"
	UserPasswordChanged Kind = "user.password_changed"
	UserSuspended       Kind = "user.suspended"
	UserReinstated      Kind = "user.reinstated"
)

// Registration says who may make an account.
type Registration string

// The values of Registration.
const (
	RegistrationOpen   Registration = "open"
	RegistrationInvite Registration = "invite"
	RegistrationClosed Registration = "closed"
)

// Sweep marks a suspension that goes on to delete the user's entries, or a reinstatement that goes on to restore them.
type Sweep struct {
	// Readable counts those of them that the actor could read without an override.
	Readable int `json:"readable"`
}

// Report marks a new entry as a report to the moderators.
type Report struct {
	About EntryID `json:"about"`
	// Copied is the version of that entry whose text the report holds, or 0.
	Copied Seq `json:"copied,omitempty"`
}
