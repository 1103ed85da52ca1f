package octavia

import (
	"fmt"
	"os"
	"regexp"
	"strings"
	"testing"
)

func reference(t *testing.T) string {
	t.Helper()
	text, err := os.ReadFile("../../docs/octavia.md")
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

// sampleSite is the one that the reference describes. Its next entry is 10.
func sampleSite(functions map[string]string) *memorySite {
	s := newSite()
	for i, e := range []Entry{
		{Title: "Blog"}, {Parent: 1, Title: "Spring", Body: "The *first* post."}, {Parent: 1, Title: "Ale & cake", Body: "The second post."},
		{Parent: 1, Title: "Draft", Body: "Not yet."}, {Title: "Letters"},
	} {
		e.Author, e.Created = ada, noon.AddDate(0, 0, i-13)
		s.add([]string{readable, readable, readable, private, private}[i], e)
	}
	for title, body := range functions {
		s.function(title, ada, shared, body)
	}
	s.last = 9
	return s
}

// An example is a block marked octavia, and then its html or the text of its
// error. The mark may go on: "template", "owner NAME=VALUE" for an activation,
// or "function TITLE", which has no output and serves the later examples.
func TestReferenceExamplesPrintWhatItSays(t *testing.T) {
	blocks := regexp.MustCompile("(?s)```([^\n]*)\n(.*?)\n```").FindAllStringSubmatch(reference(t), -1)
	if len(blocks) == 0 {
		t.Fatal("found no examples")
	}
	functions := map[string]string{}
	for ; len(blocks) > 0; blocks = blocks[1:] {
		mark, body := append(strings.Fields(blocks[0][1]), "", ""), blocks[0][2]
		if mark[0] != "octavia" {
			t.Fatalf("this block belongs to no example:\n%s", body)
		}
		var got Result
		switch s := sampleSite(functions); mark[1] {
		case "function":
			functions[mark[2]] = body
			continue
		case "template":
			template := s.code(Template, ada, shared, body)
			s.change(1, func(e *Entry) { e.Template = template })
			got = s.view(t, bob, 1)
		case "owner":
			got, _ = s.activate(bob, s.code(RunAsOwner, ada, shared, body), "", strings.Split(mark[2], "=")...)
		default:
			got = s.view(t, bob, s.code(RunAsViewer, ada, shared, body))
		}
		blocks = blocks[1:]
		printed := strings.TrimSpace(got.HTML)
		if blocks[0][1] == "text" && got.Failure != nil {
			printed = got.Failure.Error()
		}
		if printed != blocks[0][2] {
			t.Errorf("%s\nprints\n%s\nand not\n%s", body, printed, blocks[0][2])
		}
	}
}

func TestReferenceIsComplete(t *testing.T) {
	var wanted []string
	for _, b := range builtins {
		wanted = append(wanted, "`"+b.usage+"`")
	}
	for tag := range elements {
		wanted = append(wanted, "`"+tag+"`")
	}
	for _, class := range classes {
		wanted = append(wanted, "`"+class+"`")
	}
	for _, f := range entryFields {
		wanted = append(wanted, "`$_"+f.name+"`")
	}
	for name, limit := range map[string]int{
		"Steps": maxSteps, "Calls": maxCalls, "Drawings": maxDrawings, "Templates": maxTemplates, "Value depth": maxValueDepth,
		"Reads": maxReads, "Writes": maxWrites, "Nesting": maxNesting, "Syntax": maxNodes, "Name": maxName, "Elements": maxElements,
	} {
		wanted = append(wanted, fmt.Sprintf("| %s | %d |", name, limit))
	}
	for name, limit := range map[string]int{"Memory": maxMemory, "Output": maxOutput, "Written": maxWrittenBytes} {
		wanted = append(wanted, fmt.Sprintf("| %s | %d MiB |", name, limit>>20))
	}
	wanted = append(wanted, fmt.Sprintf("| Markdown | %d KiB |", maxMarkdown>>10))
	text := strings.ReplaceAll(reference(t), ",000", "000")
	for _, want := range wanted {
		if !strings.Contains(text, want) {
			t.Errorf("the reference lacks %s", want)
		}
	}
}
