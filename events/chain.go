package events

import (
	"bytes"
	"crypto/rand"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"

	fastjson "github.com/segmentio/encoding/json"
)

// format is the version of the envelope that this program writes and reads.
const format = 1

// A message is one JSON object in three parts:
//
//	{"v":1,…,"prev":"…"   ,"hash":"…"   ,"text":{…}}
//
// The hash is the SHA-256 of the first part's bytes as stored. A quote inside a
// JSON string is escaped and no fact is called "hash", so the first hashMember
// in a message is where the first part ends.
const (
	hashMember = `,"hash":"`
	textMember = `,"text":`
	hashLength = 2 * sha256.Size
)

// ErrDamaged is wrapped by every error that says the stored history is not what was written.
var ErrDamaged = errors.New("the event log is damaged")

// Damage names the first event that is missing, altered or out of place.
type Damage struct {
	Seq    Seq
	Detail string
}

func (d *Damage) Error() string {
	return fmt.Sprintf("%v at event %d: %s", ErrDamaged, d.Seq, d.Detail)
}

func (d *Damage) Unwrap() error { return ErrDamaged }

func damaged(seq Seq, format string, args ...any) error {
	return &Damage{seq, fmt.Sprintf(format, args...)}
}

// seal makes e the event that follows prev, and gives its message.
func (e *Event) seal(prev Position) ([]byte, error) {
	e.Format, e.ID, e.Seq, e.Prev = format, rand.Text(), prev.Seq+1, prev.Hash
	e.salt()
	facts, err := compact(e)
	if err != nil {
		return nil, err
	}
	facts = facts[:len(facts)-1]
	e.Hash = hashOf(facts)
	return assemble(facts, e)
}

// assemble joins the hashed bytes with e's hash and text.
func assemble(facts []byte, e *Event) ([]byte, error) {
	message := fmt.Appendf(bytes.Clone(facts), `%s%s"`, hashMember, e.Hash)
	if len(e.Text) > 0 {
		text, err := compact(e.Text)
		if err != nil {
			return nil, err
		}
		message = append(append(message, textMember...), text...)
	}
	return append(message, '}'), nil
}

// decode reads the message stored under seq, and checks its hash and digests.
func decode(seq Seq, message []byte) (*Event, error) {
	facts, rest, found := bytes.Cut(message, []byte(hashMember))
	if !found || len(rest) < hashLength+2 || rest[hashLength] != '"' || rest[len(rest)-1] != '}' {
		return nil, damaged(seq, "the message is not an event")
	}
	e := &Event{Hash: string(rest[:hashLength]), message: message}
	if hashOf(facts) != e.Hash {
		return nil, damaged(seq, "its facts do not match its hash")
	}
	if err := fastjson.Unmarshal(append(facts[:len(facts):len(facts)], '}'), e); e.Format > format {
		return nil, fmt.Errorf("event %d is in format %d, which needs a newer version of Cadre", seq, e.Format)
	} else if err != nil {
		return nil, damaged(seq, "its facts cannot be read: %v", err)
	}
	if e.Seq != seq {
		return nil, damaged(seq, "event %d is in its place", e.Seq)
	}
	if rest = rest[hashLength+1 : len(rest)-1]; len(rest) > 0 {
		text, found := bytes.CutPrefix(rest, []byte(textMember))
		if !found || fastjson.Unmarshal(text, &e.Text) != nil {
			return nil, damaged(seq, "its text cannot be read")
		}
	}
	return e, e.checkText()
}

func (e *Event) checkText() error {
	if len(e.Text) != len(e.Digests) {
		return damaged(e.Seq, "it has %d text fields and should have %d", len(e.Text), len(e.Digests))
	}
	for field, digest := range e.Digests {
		text := e.Text[field]
		if text.Erased > e.Seq && text.Salt == "" && text.Value == "" {
			continue
		}
		if text.Erased != 0 || len(text.Salt) != saltLength || text.digest() != digest {
			return damaged(e.Seq, "its %s does not match its digest", field)
		}
	}
	return nil
}

func hashOf(facts []byte) string {
	sum := sha256.Sum256(facts)
	return hex.EncodeToString(sum[:])
}

// compact encodes v on one line, leaving <, > and & as they are.
func compact(v any) ([]byte, error) {
	var out bytes.Buffer
	encoder := json.NewEncoder(&out)
	encoder.SetEscapeHTML(false)
	err := encoder.Encode(v)
	return bytes.TrimSuffix(out.Bytes(), []byte("\n")), err
}
