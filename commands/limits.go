package commands

import (
	"math"
	"strings"
	"unicode/utf8"

	"cadre/events"
	"cadre/internal/access"
	"cadre/internal/fault"
	"cadre/internal/state"
	"cadre/internal/uploads"
)

const (
	maxBody     = 512 << 10 // bytes
	maxTitle    = 300       // characters
	maxDepth    = 10_000
	maxPriority = math.MaxInt32
	maxKey      = 255 // bytes
	// maxFiles is how many uploads one event's body may link to.
	maxFiles = 200
)

var lineEnds = strings.NewReplacer("\r\n", "\n", "\r", "\n")

// cleanText stores line ends as LF, alters nothing else, and applies the field's limit.
func cleanText(field events.Field, text string) (string, error) {
	if !utf8.ValidString(text) {
		return "", fault.New(fault.Invalid, "the %s is not valid UTF-8", field)
	}
	if strings.ContainsRune(text, '\r') {
		text = lineEnds.Replace(text)
	}
	if field == events.Body {
		return text, checkBodySize(len(text))
	}
	if n := utf8.RuneCountInString(text); n > maxTitle {
		return "", fault.New(fault.TooLarge, "a %s may have at most %d characters, and this has %d", field, maxTitle, n)
	}
	return text, nil
}

// setText cleans a text and gives it to an event.
func setText(e *events.Event, field events.Field, text string) error {
	text, err := cleanText(field, text)
	if err != nil {
		return err
	}
	if field == events.Body {
		if e.Data.Files = uploads.LinkedIn(text); len(e.Data.Files) > maxFiles {
			return fault.New(fault.TooLarge, "a body may link to at most %d uploaded files", maxFiles)
		}
	}
	e.SetText(field, text)
	return nil
}

// checkBodySize does not say by how much a body is over, since an appender may not be able to read it.
func checkBodySize(size int) error {
	if size > maxBody {
		return fault.New(fault.TooLarge, "a body may be at most %d KiB, and this one would be larger", maxBody>>10)
	}
	return nil
}

func checkDepth(levels int) error {
	if levels > maxDepth {
		return fault.New(fault.Invalid, "entries may nest at most %d levels deep", maxDepth)
	}
	return nil
}

func parsePermissions(typed string) (access.Permissions, error) {
	p, err := access.Parse(typed)
	if err != nil {
		return 0, fault.New(fault.Invalid, "%s", err)
	}
	return p, nil
}

func checkMode(mode int) error {
	if mode < state.Plain || mode > state.Function {
		return fault.New(fault.Invalid, "executable must be from %d to %d, not %d", state.Plain, state.Function, mode)
	}
	return nil
}
