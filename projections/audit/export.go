package audit

import (
	"context"
	"encoding/csv"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"strings"
	"time"
	"unicode"
	"unicode/utf8"

	"cadre/internal/fault"
	"cadre/projections/entries"
)

// Export streams all the events that match, newest first, as "csv" or "jsonl".
// It calls begin for somewhere to write once nothing is left to refuse.
func (c *Console) Export(ctx context.Context, reader entries.Reader, f Filter, format string, begin func(Source) io.Writer) error {
	if format != "csv" && format != "jsonl" {
		return fault.New(fault.Invalid, "the format must be csv or jsonl")
	}
	q, err := c.begin(ctx, reader, f)
	if err != nil {
		return err
	}
	out := begin(q.Source)
	var writeErr error
	if format == "jsonl" {
		encoder := json.NewEncoder(out)
		encoder.SetEscapeHTML(false)
		err = q.each(ctx, chunkRows, func(r Record) bool {
			writeErr = encoder.Encode(r)
			return writeErr == nil
		})
		return errors.Join(err, writeErr)
	}

	sheet := csv.NewWriter(out)
	writeErr = sheet.Write(csvHeader)
	err = q.each(ctx, chunkRows, func(r Record) bool {
		writeErr = sheet.Write(r.cells())
		return writeErr == nil
	})
	sheet.Flush()
	return errors.Join(err, sheet.Error())
}

var csvHeader = strings.Fields(`seq kind actor actor_name at recorded entry user group command system override read import
	parent entry_group author template executable permissions priority held size
	title subtitle body name display_name reason withheld erased prev hash script viewer viewer_name`)

func (r Record) cells() []string {
	s := r.Set
	var script, viewer, viewerName string
	if via := r.Script; via != nil {
		script, viewer, viewerName = fmt.Sprint(via.Entry), fmt.Sprint(via.Viewer), inert(&via.ViewerName)
	}
	return []string{
		fmt.Sprint(r.Seq), string(r.Kind), fmt.Sprint(r.Actor), inert(&r.ActorName), r.At.Format(time.RFC3339Nano), r.Recorded.Format(time.RFC3339Nano),
		fmt.Sprint(r.Entry), fmt.Sprint(r.User), fmt.Sprint(r.Group), fmt.Sprint(r.Command), fmt.Sprint(r.System), fmt.Sprint(r.Override), r.Read, inert(&r.Import),
		cell(s.Parent), cell(s.Group), cell(s.Author), cell(s.Template), cell(s.Executable), inert(s.Permissions), cell(s.Priority), cell(s.Held), cell(s.Size),
		inert(r.Title), inert(r.Subtitle), inert(r.Body), inert(r.Name), inert(r.DisplayName), inert(r.Reason),
		fmt.Sprint(r.Withheld), fmt.Sprint(r.Erased), r.Prev, r.Hash, script, viewer, viewerName,
	}
}

func cell[T any](value *T) string {
	if value == nil {
		return ""
	}
	return fmt.Sprint(*value)
}

// formulaStarts are the characters with which a spreadsheet takes a cell for a formula.
const formulaStarts = "=+-@＝＋－＠"

// inert puts an apostrophe before a text that a spreadsheet would run. One that
// starts with an apostrophe gets another, so that taking one off restores any text.
func inert(value *string) string {
	text := cell(value)
	if c, _ := utf8.DecodeRuneInString(text); c == '\'' || c < ' ' || unicode.IsSpace(c) || strings.ContainsRune(formulaStarts, c) {
		return "'" + text
	}
	return text
}
