package main

import (
	"encoding/json"
	"fmt"
	"io"
	"sync"
)

const (
	// accounts is how many users the watchers are signed in as. It is even, so that a watcher is in the club if their account is.
	accounts = 100
	general  = 2
)

// cadre is a site with one thread, a club, and signed-in users.
type cadre struct {
	*process
	admin  string
	tokens []string
	club   int
	thread int
	// after, if set, is where watches resume from.
	after int
	// payloads keeps the entry that each post became, for the peers to carry.
	payloads *sync.Map
}

type created struct{ ID, Version int }

func (b *bench) serve(data string, flags ...string) (*process, error) {
	p, err := b.start("cadre", append([]string{"serve", "--data", data, "--listen", "{address}", "--rate-limit=off"}, flags...)...)
	if err != nil {
		return nil, err
	}
	return p, p.await(func() bool { return p.call("", "GET /readyz", nil, nil) == nil })
}

func (p *process) signIn(name string) (string, error) {
	var session struct{ Token string }
	err := p.call("", "POST /api/v1/sessions", object{"name": name, "password": password}, &session)
	return session.Token, err
}

// startCadre starts the site again after setting it up, so that the memory of hashing passwords is not counted as a watcher's, nor hides it.
func (b *bench) startCadre(users int) (*cadre, error) {
	data, err := b.folder("cadre")
	if err != nil {
		return nil, err
	}
	c := &cadre{tokens: make([]string, users), payloads: new(sync.Map)}
	if c.process, err = b.serve(data); err != nil {
		return nil, err
	}
	err = c.setUp()
	if c.stop(); err == nil {
		c.process, err = b.serve(data)
	}
	return c, err
}

func (c *cadre) setUp() (err error) {
	if c.admin, err = c.signIn("admin"); err != nil {
		return err
	}
	var club, thread created
	if err := c.call(c.admin, "POST /api/v1/groups", object{"name": "club"}, &club); err != nil {
		return err
	}
	if err := c.call(c.admin, "POST /api/v1/entries", object{"parent": general, "title": "A thread"}, &thread); err != nil {
		return err
	}
	c.club, c.thread = club.ID, thread.ID
	return each(len(c.tokens), 2, func(i int) error {
		var user created
		name := fmt.Sprint("member", i)
		err := c.call("", "POST /api/v1/users", object{"name": name, "password": password}, &user)
		if err == nil && inClub(i) {
			err = c.call(c.admin, fmt.Sprintf("PUT /api/v1/groups/%d/members/%d", c.club, user.ID), nil, nil)
		}
		if err == nil {
			c.tokens[i], err = c.signIn(name)
		}
		return err
	})
}

func (c *cadre) publish(p post) error {
	fields := object{"parent": c.thread, "body": p.body}
	if forClub(p.n) {
		fields["group"], fields["permissions"] = c.club, "cadre-----c--r------"
	}
	if c.payloads == nil {
		return c.call(c.admin, "POST /api/v1/entries", fields, nil)
	}
	var entry json.RawMessage
	err := c.call(c.admin, "POST /api/v1/entries", fields, &entry)
	c.payloads.Store(p.n, []byte(entry))
	return err
}

func (c *cadre) watch(watcher int, heard func([]byte)) (io.Closer, error) {
	hello := fmt.Sprintf(`{"op":"watch","entry":%d}`, c.thread)
	if c.after != 0 {
		hello = fmt.Sprintf(`{"op":"watch","entry":%d,"after":%d}`, c.thread, c.after)
	}
	return listen(c.address+"/api/v1/live", signed(c.tokens[watcher%len(c.tokens)]), hello, `"type":"watching"`, heard)
}
