package api_test

import (
	"fmt"
	"os"
	"regexp"
	"strings"

	"cadre/internal/testkit"
)

// An example is a block marked "octavia KIND", then its html or the text of its error. After the
// kind may come NAME=VALUE for an activation, or for a function, which has no output, its title.
func (s studio) tutorial() {
	text, err := os.ReadFile("../../docs/scripting.md")
	testkit.Check(s.t, err)
	blocks := regexp.MustCompile("(?s)```([^\n]*)\n(.*?)\n```").FindAllStringSubmatch(string(text), -1)
	if len(blocks) == 0 {
		s.t.Fatal("found no examples")
	}
	kinds := map[string]int{"owner": 1, "viewer": 2, "template": 3, "function": 4}
	for ; len(blocks) > 0; blocks = blocks[1:] {
		mark := append(strings.Fields(blocks[0][1]), "", "")
		if mark[0] != "octavia" {
			s.t.Fatalf("this block belongs to no example:\n%s", blocks[0][2])
		}
		id := s.code(kinds[mark[1]], "%s", blocks[0][2])
		switch mark[1] {
		case "function":
			s.owner.Direct(id, JSON{"title": mark[2]})
			continue
		case "template":
			id = s.bob.Post(0, "Serve *hot*.", "title", "Soup", "template", id).ID
		}
		answer := render(s.bob, id)
		if name, value, sent := strings.Cut(mark[2], "="); sent {
			answer = activate(s.bob, id, JSON{name: value})
		}
		if blocks = blocks[1:]; blocks[0][1] == "text" {
			answer.Want(422, blocks[0][2])
		} else {
			equal(s.t, strings.TrimSpace(htmlOf(answer)), strings.ReplaceAll(blocks[0][2], "/e/ID/", fmt.Sprintf("/e/%d/", id)))
		}
	}
}
