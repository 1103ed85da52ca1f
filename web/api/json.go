package api

import (
	"bytes"
	"encoding/json"
	"errors"
	"io"
	"strconv"
	"unicode"
	"unicode/utf16"
	"unicode/utf8"

	"github.com/danielgtaylor/huma/v2"
	fastjson "github.com/segmentio/encoding/json"

	"cadre/projections/entries"
)

// strictJSON refuses text that encoding/json would quietly replace with U+FFFD.
var strictJSON = huma.Format{
	Marshal: func(w io.Writer, v any) error {
		// The faster encoder does not know omitzero, so it has only the answer that is large and common.
		if page, ok := v.(entries.Page[entries.Entry]); ok {
			encoder := fastjson.NewEncoder(w)
			encoder.SetEscapeHTML(false)
			return encoder.Encode(&page)
		}
		encoder := json.NewEncoder(w)
		encoder.SetEscapeHTML(false)
		return encoder.Encode(v)
	},
	Unmarshal: func(data []byte, v any) error {
		data = bytes.TrimPrefix(data, []byte("\uFEFF"))
		if !utf8.Valid(data) {
			return errors.New("the request is not valid UTF-8")
		}
		if hasLoneSurrogate(data) {
			return errors.New("the request escapes half of a surrogate pair, which is not valid UTF-8")
		}
		if err := json.Unmarshal(data, v); err != nil {
			return errors.New("the request is not the JSON expected: " + err.Error())
		}
		return nil
	},
}

const escapeLength = len(`\u0000`)

func hasLoneSurrogate(data []byte) bool {
	for i := 0; i < len(data); i++ {
		if data[i] != '\\' {
			continue
		}
		if first := escaped(data[i:]); utf16.IsSurrogate(first) {
			if i += escapeLength; utf16.DecodeRune(first, escaped(data[i:])) == unicode.ReplacementChar {
				return true
			}
		}
		i++
	}
	return false
}

// escaped reads a \uXXXX at the start of data, or gives 0.
func escaped(data []byte) rune {
	if len(data) < escapeLength || !bytes.HasPrefix(data, []byte(`\u`)) {
		return 0
	}
	unit, _ := strconv.ParseUint(string(data[2:escapeLength]), 16, 16)
	return rune(unit)
}
