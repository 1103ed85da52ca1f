package stackexchange

import (
	"cmp"
	"context"
	"database/sql"
	"fmt"
	"time"

	"cadre/commands"
	"cadre/internal/fault"
)

// The queue is the steps in the order of the log. follows is the id of the
// revision before, and debut marks the first step of each author.
const makeQueue = `
	CREATE TABLE queue (position INTEGER PRIMARY KEY, n INTEGER, follows INTEGER, debut INTEGER);
	INSERT INTO queue (n, follows, debut)
	SELECT n,
		lag(id) OVER (PARTITION BY post, kind ORDER BY at, id),
		row_number() OVER (PARTITION BY coalesce(user, name) ORDER BY due, depth, at, id, tbl) = 1
	FROM steps JOIN rows USING (n) ORDER BY due, depth, at, id, tbl`

var readQueue = fmt.Sprintf(`
	SELECT r.tbl, r.line, r.id, r.kind, r.at, r.user, r.name, q.follows, q.debut, p.id, p.at,
		coalesce(t.title, ''), coalesce(b.body, ''),
		coalesce((SELECT u.name FROM rows u WHERE q.debut AND u.tbl = %d AND u.id = r.user AND u.skip = ''), '')
	FROM queue q CROSS JOIN steps s USING (n) CROSS JOIN rows r USING (n)
		LEFT JOIN rows p ON p.n = s.parent LEFT JOIN texts t ON t.n = s.title LEFT JOIN texts b ON b.n = s.body
	ORDER BY q.position`, users)

// step is a row with all that its command needs.
type step struct {
	record
	table table
	line  int
	// follows is the id of the revision before it, unless that is on the log already.
	follows sql.NullInt64
	// debut marks an author's first step, and profile is then their name in Users.xml.
	debut    bool
	profile  string
	parentAt sql.NullInt64
}

// write sends the steps in order, each author's account just before their first.
func (j *job) write(ctx context.Context) error {
	if err := j.spool.exec(ctx, makeQueue); err != nil {
		return err
	}
	b, err := j.newBatch(ctx, stageWriting,
		`(SELECT n FROM queue UNION ALL SELECT n FROM queue JOIN rows USING (n) WHERE debut AND (user IS NOT NULL OR name != ''))`)
	if err != nil {
		return err
	}
	var s step
	into := []any{&s.table, &s.line, &s.id, &s.kind, &s.at, &s.user, &s.name, &s.follows, &s.debut, &s.post, &s.parentAt, &s.title, &s.body, &s.profile}
	err = j.spool.each(ctx, readQueue, into, func() error {
		if s.debut && j.key.author(s.user, s.name) != "" {
			if err := b.add(ctx, s.account(j.key), 0, j.countAccount(s)); err != nil {
				return err
			}
		}
		return b.add(ctx, s.command(j.key), len(s.title)+len(s.body), j.count(s))
	})
	if err != nil {
		return err
	}
	return b.flush(ctx)
}

func (s step) account(site siteKey) commands.Command {
	return commands.ImportUser{
		Origin:      commands.Origin{Source: site.author(s.user, s.name), At: time.UnixMilli(s.at.Int64)},
		DisplayName: cmp.Or(s.profile, s.name, fmt.Sprintf("user%d", s.user.Int64)),
	}
}

func (s step) command(site siteKey) commands.Command {
	origin := commands.Origin{Source: site.row(s.table, s.id.Int64, s.at.Int64), At: time.UnixMilli(s.at.Int64)}
	author, parent, follows := site.author(s.user, s.name), site.String(), ""
	if s.post.Valid {
		parent = site.row(posts, s.post.Int64, s.parentAt.Int64)
	}
	if s.follows.Valid {
		follows = site.row(history, s.follows.Int64, 0)
	}
	switch s.kind {
	case bodyEdit:
		return commands.ImportEdit{Origin: origin, Entry: parent, Editor: author, Follows: follows, Body: s.body}
	case titleEdit:
		return commands.ImportTitle{Origin: origin, Entry: parent, Editor: author, Follows: follows, Title: s.title}
	default:
		return commands.ImportEntry{Origin: origin, Parent: parent, Author: author, Title: s.title, Body: s.body}
	}
}

func (j *job) countAccount(s step) func(commands.Outcome) error {
	return func(o commands.Outcome) error {
		if o.Err != nil {
			j.report.Warnings.add("its author's account was refused: "+fault.From(o.Err).Message, j.place(s.table, s.line, s.id.Int64))
		} else if !o.Repeated {
			j.report.Users++
		}
		return nil
	}
}

func (j *job) count(s step) func(commands.Outcome) error {
	return func(o commands.Outcome) error {
		switch {
		case o.Err != nil:
			j.skip(fault.From(o.Err).Message, s.table, s.line, s.id.Int64)
		case o.Repeated:
			j.report.Present++
		default:
			j.report.wrote(s.kind)
		}
		return nil
	}
}
