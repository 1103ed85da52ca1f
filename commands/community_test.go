package commands

import (
	"errors"
	"fmt"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"cadre/events"
	"cadre/internal/access"
	"cadre/internal/fault"
	"cadre/internal/state"
)

// bench decides against a state, with no log and a clock of its own.
type bench struct {
	t    *testing.T
	site *state.Site
	now  time.Time
}

// newBench has the admin as user 1 and ann as user 2.
func newBench(t *testing.T) *bench {
	b := &bench{t, state.New(), time.Unix(2e9, 0)}
	b.want(nil, 0, foundSite{})
	b.want(nil, 0, Register{Name: "admin", FirstAdmin: true, Login: "first"})
	b.want(nil, 0, Register{Name: "ann", Login: "old"})
	return b
}

func (b *bench) want(refusal error, actor events.UserID, command Command) {
	b.t.Helper()
	request := Request{Actor: actor, Command: command}
	if _, ok := command.(IssueReset); ok {
		request.Override = "Asked"
	}
	all, _, err := decide(b.site, request, idempotency{}, b.now)
	if !errors.Is(err, refusal) {
		b.t.Fatalf("%T%+[1]v gives %v, want %v", command, err, refusal)
	}
	for _, e := range all {
		check(b.t, b.site.Apply(e))
	}
}

func TestATicketEndsWithTimeUseANewerOneOrItsIssuersPower(t *testing.T) {
	const admin, ann, bob = 1, 2, 3
	b := newBench(t)
	b.want(nil, 0, Register{Name: "bob"})
	b.want(nil, admin, Configure{Registration: new(events.RegistrationInvite)})
	for name, end := range map[string]func(){
		"time":           func() { b.now = b.now.Add(resetLifetime) },
		"use":            func() { b.want(nil, 0, ResetPassword{Ticket: "use", Login: "new"}) },
		"a newer link":   func() { b.want(nil, 0, OperatorReset{Name: "ANN", Ticket: "newer"}) },
		"a new password": func() { b.want(nil, ann, ChangePassword{Was: b.site.Users[ann].Login, Login: "changed"}) },
		"demotion":       func() { b.want(nil, admin, RemoveMember{Group: access.Admins, User: bob}) },
		"the issuer's suspension": func() {
			b.want(nil, admin, Suspend{User: bob, Reason: "x"})
			b.want(nil, admin, Reinstate{User: bob, Reason: "x"})
		},
		"the user's suspension": func() {
			b.want(nil, admin, Suspend{User: ann, Reason: "x"})
			b.want(nil, admin, Reinstate{User: ann, Reason: "x"})
		},
	} {
		b.want(nil, admin, AddMember{Group: access.Admins, User: bob})
		b.want(nil, bob, IssueReset{User: ann, Ticket: name})
		b.want(fault.DeadInvitation, 0, Register{Name: "cy", Invitation: name})
		end()
		b.want(fault.DeadReset, 0, ResetPassword{Ticket: name, Login: "stolen"})
	}
	b.want(fault.WrongOldPassword, ann, ChangePassword{Was: "old", Login: "checked before another change"})

	b.want(nil, admin, Invite{Ticket: "in time", Days: 2})
	b.want(nil, admin, Invite{Ticket: "late", Days: 1})
	b.want(fault.DeadReset, 0, ResetPassword{Ticket: "in time"})
	b.now = b.now.Add(24 * time.Hour)
	b.want(fault.DeadInvitation, 0, Register{Name: "cy", Invitation: "late"})
	b.want(nil, 0, Register{Name: "cy", Invitation: "in time"})
	if _, _, err := decide(b.site, Request{Actor: admin, Command: Invite{Ticket: "in time"}}, idempotency{}, b.now); !fault.Is(err, fault.KeyReused) {
		t.Errorf("issuing a used secret again gives %v", err)
	}
}

func TestTheWallAndASuspensionAreDecidedByTheCommitter(t *testing.T) {
	const admin, ann = 1, 2
	b := newBench(t)
	guestbook := b.site.NextEntry()
	b.want(nil, ann, Create{Body: "Sign here", Permissions: new("cadre-a-r-------a-r-")})
	b.want(nil, 0, Append{Entry: guestbook, Text: "before"})
	b.want(nil, admin, Configure{Wall: new(true)})
	b.want(fault.Walled, 0, Append{Entry: guestbook, Text: "after"})
	b.want(nil, 0, ImportUser{Origin: Origin{Source: "row", At: b.now}, DisplayName: "Imported"})
	b.want(nil, 0, NewEpoch{})
	b.want(nil, admin, Suspend{User: ann, Reason: "Spam"})
	b.want(fault.Suspended, ann, Append{Entry: guestbook, Text: "still here"})
}

func TestARollbackUndoesEachCommunityEvent(t *testing.T) {
	const admin, ann = 1, 2
	b, untouched := newBench(t), newBench(t)
	for _, b := range []*bench{b, untouched} {
		b.want(nil, admin, Invite{Ticket: "earlier"})
		b.want(nil, ann, Create{Parent: general, Body: "Spam"})
	}
	for _, command := range []Command{
		Configure{Name: new("Renamed"), Wall: new(true)}, Invite{Ticket: "new"}, Register{Name: "cy", Invitation: "earlier"},
		IssueReset{User: ann, Ticket: "reset"}, ChangePassword{Was: "first", Login: "second"},
		Suspend{User: ann, Reason: "x", RemovePosts: true}, Report{Entry: general, Reason: "x"},
	} {
		b.site.Begin()
		if b.want(nil, admin, command); b.site.Differs(untouched.site) == "" {
			t.Errorf("a snapshot from before %T would pass for one from after", command)
		}
		if b.site.Rollback(); b.site.Differs(untouched.site) != "" {
			t.Fatalf("undoing %T leaves the %s changed", command, b.site.Differs(untouched.site))
		}
	}
}

func TestAnInvitationMakesOneAccountHoweverManyNodesAreAsked(t *testing.T) {
	cfg := newLog(t)
	nodes := []node{startNode(t, cfg), startNode(t, cfg)}
	admin := nodes[0].must(0, Register{Name: "admin", FirstAdmin: true}).User
	nodes[0].must(admin, Configure{Registration: new(events.RegistrationInvite)})
	nodes[0].must(admin, Invite{Ticket: "one"})
	var made atomic.Int32
	var group sync.WaitGroup
	for i := range 8 {
		group.Go(func() {
			if _, err := nodes[i%2].Do(t.Context(), Request{Command: Register{Name: fmt.Sprint("guest", i), Invitation: "one"}}); err == nil {
				made.Add(1)
			} else if !errors.Is(err, fault.DeadInvitation) {
				t.Error(err)
			}
		})
	}
	if group.Wait(); made.Load() != 1 {
		t.Errorf("it made %d accounts", made.Load())
	}
}

func TestRemovingSpamIsFinishedAfterACrash(t *testing.T) {
	const posts = events.MaxBatch + 100
	cfg := newLog(t)
	n := startNode(t, cfg)
	admin, spammer := n.must(0, Register{Name: "admin", FirstAdmin: true}).User, n.must(0, Register{Name: "spammer"}).User
	last := n.fill(spammer, posts, func(events.EntryID) events.EntryID { return general })
	answer := n.must(admin, Create{Parent: last, Body: "Not spam"}).Entry
	n.stop()

	// A crash leaves just the first part on the log.
	all, result, err := decide(n.site, Request{Actor: admin, Command: Suspend{User: spammer, Reason: "Spam", RemovePosts: true}}, idempotency{}, time.Now())
	check(t, errors.Join(err, cfg.Log.Append(t.Context(), n.head, all[:events.MaxBatch])))
	startNode(t, cfg).stop()

	site := fold(t, cfg)
	if site.Job != nil || site.Seq != result.Seq || result.Swept != posts {
		t.Fatalf("the log ends at %d with job %+v, for %+v", site.Seq, site.Job, result)
	}
	for _, entry := range site.Entries {
		if spam := entry.ID > last-posts && entry.ID < answer; entry.Deleted() != spam || entry.Held != spam {
			t.Fatalf("left as %+v", entry)
		}
	}
}
