package main

import (
	"bufio"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"strings"
	"sync"
)

// pocketBase is the stock program, with a collection whose rule is checked for each record and watcher.
type pocketBase struct {
	*process
	tokens   []string
	payloads *sync.Map
}

const (
	clubRule = `club = false || @request.auth.club = true`
	records  = "/api/collections/posts/records"
	operator = "operator@example.org"
)

func (b *bench) startPocketBase(payloads *sync.Map, users int) (*pocketBase, error) {
	data, err := b.folder("pocketbase")
	if err != nil {
		return nil, err
	}
	flags := []string{"--dir", data + "/data", "--dev=false", "--automigrate=false"}
	if err := b.command("pocketbase", append([]string{"superuser", "upsert", operator, password}, flags...)...).Run(); err != nil {
		return nil, err
	}
	p, err := b.start("pocketbase", append([]string{"serve", "--http", "{address}"}, flags...)...)
	if err != nil {
		return nil, err
	}
	pb := &pocketBase{p, make([]string, users), payloads}
	if err := pb.setUp(); err != nil {
		pb.stop()
		return nil, err
	}
	return pb, nil
}

func (pb *pocketBase) setUp() error {
	var root struct{ Token string }
	if err := pb.call("", "POST /api/collections/_superusers/auth-with-password", object{"identity": operator, "password": password}, &root); err != nil {
		return err
	}
	club, text := object{"name": "club", "type": "bool"}, func(name string) object { return object{"name": name, "type": "text", "max": 1 << 20} }
	if err := errors.Join(
		// Its log of requests is on by default, and costs it writes.
		pb.call(root.Token, "PATCH /api/settings", object{"logs": object{"maxDays": 0}}, nil),
		pb.call(root.Token, "POST /api/collections", object{"name": "members", "type": "auth", "fields": []object{club}}, nil),
		pb.call(root.Token, "POST /api/collections", object{
			"name": "posts", "type": "base", "fields": []object{club, text("body"), text("html"), text("rest")},
			"listRule": clubRule, "viewRule": clubRule, "createRule": `@request.auth.id != ""`,
		}, nil),
	); err != nil {
		return err
	}
	return each(len(pb.tokens), 2, func(i int) error {
		var member struct{ ID, Token string }
		err := pb.call(root.Token, "POST /api/collections/members/records",
			object{"email": fmt.Sprintf("member%d@example.org", i), "password": password, "passwordConfirm": password, "club": inClub(i)}, &member)
		if err == nil {
			err = pb.call(root.Token, "POST /api/collections/members/impersonate/"+member.ID, object{}, &member)
		}
		pb.tokens[i] = member.Token
		return err
	})
}

// envelope is about how many bytes PocketBase adds to a record's own fields.
const envelope = 120

// publish stores Cadre's body and HTML for the same post, with filler for the rest of its bytes. With no payloads it stores the body alone.
func (pb *pocketBase) publish(p post) error {
	fields := object{"club": forClub(p.n), "body": p.body}
	if pb.payloads != nil {
		stored, _ := pb.payloads.Load(p.n)
		payload, _ := stored.([]byte)
		var entry struct{ HTML string }
		if err := json.Unmarshal(payload, &entry); err != nil {
			return fmt.Errorf("post %d was not sent through Cadre first: %w", p.n, err)
		}
		fields["html"], fields["rest"] = entry.HTML, strings.Repeat("x", max(0, len(payload)-len(p.body)-len(entry.HTML)-envelope))
	}
	return pb.call(pb.tokens[0], "POST "+records, fields, nil)
}

// watch follows its server-sent events.
func (pb *pocketBase) watch(watcher int, heard func([]byte)) (io.Closer, error) {
	response, err := client.Get("http://" + pb.address + "/api/realtime")
	if err != nil {
		return nil, err
	}
	lines := bufio.NewScanner(response.Body)
	lines.Buffer(make([]byte, readBuffer), 4<<20)
	lines.Scan()
	subscription := object{"clientId": strings.TrimPrefix(lines.Text(), "id:"), "subscriptions": []string{"posts/*"}}
	if err := pb.call(pb.tokens[watcher%len(pb.tokens)], "POST /api/realtime", subscription, nil); err != nil {
		return nil, errors.Join(err, response.Body.Close())
	}
	go func() {
		for lines.Scan() {
			heard(lines.Bytes())
		}
	}()
	return response.Body, nil
}
