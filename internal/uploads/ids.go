package uploads

import (
	"crypto/rand"
	"fmt"
	"net/url"
	"regexp"
	"strconv"
	"strings"

	"cadre/events"
)

// An id is its uploader's id and a random part, so that who may attach it is known from the id alone.
const idPattern = `[1-9][0-9]{0,17}-[A-Z2-7]{26}`

var (
	wholeID = regexp.MustCompile(`^` + idPattern + `$`)
	link    = regexp.MustCompile(`/files/(` + idPattern + `)/`)
)

func newID(owner events.UserID) string { return fmt.Sprintf("%d-%s", owner, rand.Text()[:26]) }

// Owner gives who uploaded a file, or 0 if that is not an id.
func Owner(id string) events.UserID {
	if !wholeID.MatchString(id) {
		return 0
	}
	prefix, _, _ := strings.Cut(id, "-")
	owner, _ := strconv.ParseInt(prefix, 10, 64)
	return events.UserID(owner)
}

// URL gives a file's address, which is safe in a Markdown link. The name is kept nowhere else.
func URL(id, name string) string { return "/files/" + id + "/" + url.PathEscape(name) }

// LinkedIn gives the files that a text links to, each once.
func LinkedIn(text string) (ids []string) {
	if !strings.Contains(text, "/files/") {
		return nil
	}
	seen := map[string]bool{}
	for _, found := range link.FindAllStringSubmatch(text, -1) {
		if id := found[1]; !seen[id] {
			ids, seen[id] = append(ids, id), true
		}
	}
	return ids
}
