package stackexchange

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"strings"
)

const (
	// maxRow holds the largest body with every byte escaped, in bytes.
	maxRow = 4 << 20
	// maxRootName is how much of a root element's name is read, in bytes.
	maxRootName = 40
	readBuffer  = 64 << 10
)

// The ways in which a row can be beyond repair.
const (
	damagedXML = "the row's XML is damaged"
	cutShort   = "the row is cut short"
	tooLong    = "the row is longer than 4 MiB"
)

// scanner splits a file into rows. An XML parser cannot go on after an error,
// whereas this starts afresh at each "<row", which valid text never contains.
type scanner struct {
	in   *bufio.Reader
	root string
	line int
	last byte
	tag  []byte
	// closed says that the root's end tag has been seen.
	closed bool
	// err is a failure to read, after which the input seems to end.
	err error
}

// newScanner reads up to the first row, and refuses a file with any other root element.
func newScanner(file io.Reader, root string) (*scanner, error) {
	text, err := asUTF8(file)
	if err != nil {
		return nil, err
	}
	s := &scanner{in: bufio.NewReaderSize(text, readBuffer), root: root, line: 1}
	more := s.skipFiller()
	head := string(s.peek(maxRootName))
	name, isTag := strings.CutPrefix(head, "<")
	if end := strings.IndexAny(name, " \t\r\n/>"); end >= 0 {
		name = name[:end]
	}
	switch {
	case s.err != nil:
		return nil, s.err
	case !more:
		return nil, errors.New("the file is empty")
	case !isTag:
		return nil, fmt.Errorf("the file is not XML; it should hold <%s>", root)
	case !strings.EqualFold(name, root):
		return nil, fmt.Errorf("the file holds %+q, and should hold <%s>", "<"+name+">", root)
	}
	s.readTag()
	s.closed = bytes.HasSuffix(s.tag, []byte("/>"))
	return s, nil
}

// next gives the next row, or whatever stands in its place as a damaged one.
func (s *scanner) next() (r row, ok bool) {
	for s.skipFiller() {
		switch line := s.line; {
		case s.atTag("</", s.root):
			s.closed = true
			s.readTag()
		case s.atTag("</", "row"):
			s.readTag()
		case s.atTag("<", "row"):
			damage := s.readTag()
			if r = parseRow(s.tag[len("<row"):]); damage != "" {
				r.damage = damage
			}
			if r.line = line; r.damage != "" {
				s.skipToBoundary()
			}
			return r, true
		default:
			s.skipToBoundary()
			return row{line: line, damage: damagedXML}, true
		}
	}
	return row{}, false
}

// readTag puts the tag that starts here in s.tag, and says what is wrong with its extent.
func (s *scanner) readTag() (damage string) {
	s.tag = s.tag[:0]
	var quote byte
	for {
		c, ok := s.take()
		if !ok {
			return cutShort
		}
		switch s.tag = append(s.tag, c); {
		case len(s.tag) > maxRow:
			return tooLong
		case c == quote && quote != 0:
			quote = 0
		case quote == 0 && (c == '"' || c == '\''):
			quote = c
		case quote == 0 && c == '>':
			return ""
		}
		if s.atBoundary() {
			return damagedXML
		}
	}
}

// skipFiller passes white space, marks, comments and declarations, and reports whether anything follows.
func (s *scanner) skipFiller() bool {
	for {
		switch next := s.peek(1); {
		case len(next) == 0:
			return false
		case next[0] <= ' ':
			s.take()
		case s.at(byteOrderMark):
			s.skipPast(byteOrderMark)
		case s.at("<!--"):
			s.skipPast("-->")
		case s.at("<?"), s.at("<!"):
			s.readTag()
		default:
			return true
		}
	}
}

func (s *scanner) skipPast(end string) {
	for more := true; more && !s.at(end); {
		_, more = s.take()
	}
	for range len(end) {
		s.take()
	}
}

func (s *scanner) skipToBoundary() {
	for more := true; more && !s.atBoundary(); {
		_, more = s.take()
	}
}

func (s *scanner) atBoundary() bool {
	next := s.peek(1)
	return len(next) == 1 && next[0] == '<' && (s.atTag("<", "row") || s.atTag("</", s.root))
}

func (s *scanner) atTag(opening, name string) bool {
	size := len(opening) + len(name)
	next := s.peek(size + 1)
	return len(next) > size && strings.EqualFold(string(next[:size]), opening+name) &&
		(next[size] <= ' ' || next[size] == '/' || next[size] == '>')
}

func (s *scanner) at(text string) bool { return string(s.peek(len(text))) == text }

func (s *scanner) peek(size int) []byte {
	next, err := s.in.Peek(size)
	if err != nil && !errors.Is(err, io.EOF) {
		s.err = err
	}
	if s.err != nil {
		return nil
	}
	return next
}

// take consumes a byte, counting CRLF, LF and CR as one line end each.
func (s *scanner) take() (byte, bool) {
	if len(s.peek(1)) == 0 {
		return 0, false
	}
	c, _ := s.in.ReadByte()
	if c == '\r' || c == '\n' && s.last != '\r' {
		s.line++
	}
	s.last = c
	return c, true
}
