package stackexchange

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strings"
	"unicode/utf16"
	"unicode/utf8"

	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/unicode/utf32"
	"golang.org/x/text/transform"
)

// maxDeclaration is how far into a file its XML declaration is looked for, in bytes.
const maxDeclaration = 1024

const byteOrderMark = "\uFEFF"

var declaration = regexp.MustCompile(`^\s*<\?xml[^>]*\sencoding\s*=\s*["']([^"'>]+)["']`)

// asUTF8 decodes a file, leaving any byte-order mark in place. The first bytes
// outrank the declaration, which editors do not update when they convert a file.
func asUTF8(file io.Reader) (io.Reader, error) {
	in := bufio.NewReader(file)
	head, err := in.Peek(maxDeclaration)
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, err
	}
	starts := func(prefix string) bool { return bytes.HasPrefix(head, []byte(prefix)) }
	switch {
	case starts("\xFF\xFE\x00\x00"), starts("<\x00\x00\x00"):
		return utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM).NewDecoder().Reader(in), nil
	case starts("\x00\x00\xFE\xFF"), starts("\x00\x00\x00<"):
		return utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM).NewDecoder().Reader(in), nil
	case starts("\xFF\xFE"), len(head) > 1 && head[0] != 0 && head[1] == 0:
		return transform.NewReader(in, utf16Decoder{order: binary.LittleEndian}), nil
	case starts("\xFE\xFF"), len(head) > 1 && head[0] == 0 && head[1] != 0:
		return transform.NewReader(in, utf16Decoder{order: binary.BigEndian}), nil
	}

	declared := declaration.FindSubmatch(head)
	if declared == nil {
		return in, nil
	}
	// Having been read as ASCII, the file is in no other UTF than UTF-8.
	name := strings.ToLower(string(declared[1]))
	if strings.HasPrefix(name, "utf") || strings.HasPrefix(name, "ucs") || name == "unicode" {
		return in, nil
	}
	legacy, err := htmlindex.Get(name)
	if err != nil {
		if legacy, err = htmlindex.Get(strings.ReplaceAll(name, "-", "")); err != nil {
			return nil, fmt.Errorf("it declares the unknown encoding %q; save it as UTF-8", declared[1])
		}
	}
	return legacy.NewDecoder().Reader(in), nil
}

// utf16Decoder turns half a surrogate pair into a byte that is invalid in UTF-8,
// so that its row is reported. The library's decoder would replace it silently.
type utf16Decoder struct {
	transform.NopResetter
	order binary.ByteOrder
}

func (d utf16Decoder) Transform(dst, src []byte, atEOF bool) (written, read int, err error) {
	const unit, invalid = 2, 0xFF
	for read < len(src) {
		rest := src[read:]
		if len(rest) < 2*unit && !atEOF {
			return written, read, transform.ErrShortSrc
		}
		if len(dst)-written < utf8.UTFMax {
			return written, read, transform.ErrShortDst
		}
		c, size := rune(-1), min(unit, len(rest))
		if size == unit {
			c = rune(d.order.Uint16(rest))
		}
		if utf16.IsSurrogate(c) && len(rest) >= 2*unit {
			if pair := utf16.DecodeRune(c, rune(d.order.Uint16(rest[unit:]))); pair != utf8.RuneError {
				c, size = pair, 2*unit
			}
		}
		if read += size; utf8.ValidRune(c) {
			written += utf8.EncodeRune(dst[written:], c)
		} else {
			dst[written] = invalid
			written++
		}
	}
	return written, read, nil
}
