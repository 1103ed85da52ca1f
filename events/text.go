package events

import (
	"crypto/rand"
	"crypto/sha256"
	"encoding/hex"
	"io"
)

// Field names a piece of text that a person wrote.
type Field string

// The erasable fields.
const (
	Title       Field = "title"
	Subtitle    Field = "subtitle"
	Body        Field = "body"
	Name        Field = "name"
	DisplayName Field = "display_name"
	Reason      Field = "reason"
	// Request is a digest of the request that had the event's Key. It could confirm
	// a guess at the other fields, so it is erased with any of them.
	Request Field = "request"
)

// Text is one field of an event: a value with its salt, or else the sequence of
// the event that erased both.
type Text struct {
	Salt   string `json:"salt,omitempty"`
	Value  string `json:"value,omitempty"`
	Erased Seq    `json:"erased,omitempty"`
}

// Erasure names fields of an earlier event.
type Erasure struct {
	Seq    Seq     `json:"seq"`
	Fields []Field `json:"fields"`
}

// SetText gives the event a field.
func (e *Event) SetText(field Field, value string) {
	if e.Text == nil {
		e.Text = map[Field]Text{}
	}
	e.Text[field] = Text{Value: value}
}

// HasText reports whether the event sets a field, even if its value was erased since.
func (e *Event) HasText(field Field) bool {
	_, ok := e.Text[field]
	return ok
}

// salt salts each field and records its digest.
func (e *Event) salt() {
	e.Digests = make(map[Field]string, len(e.Text))
	for field, text := range e.Text {
		text.Salt = rand.Text()[:saltLength]
		e.Text[field], e.Digests[field] = text, text.digest()
	}
}

// saltLength is fixed, so that bytes cannot be moved between a salt and its value.
const saltLength = 26

func (t Text) digest() string {
	hash := sha256.New()
	_, _ = io.WriteString(hash, t.Salt)
	_, _ = io.WriteString(hash, t.Value)
	return hex.EncodeToString(hash.Sum(nil))
}
