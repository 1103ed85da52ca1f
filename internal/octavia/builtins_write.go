package octavia

import (
	"errors"
	"strings"
)

// Neither has executable or author: code cannot vouch for code.
var (
	directedTexts   = strings.Fields("title subtitle permissions")
	directedNumbers = strings.Fields("parent group template priority")
)

func writeFunctions() map[string]func(invocation) value {
	return map[string]func(invocation) value{
		"create(parent, title, body, permissions?)": func(c invocation) value {
			return float64(c.write(Write{Verb: Create, Entry: c.idAt(0), Title: c.textAt(1), Text: c.textAt(2), Permissions: c.textAt(3)}))
		},
		"edit(id, body)": func(c invocation) value {
			c.write(Write{Verb: Edit, Entry: c.idAt(0), Text: c.textAt(1)})
			return nil
		},
		"append(id, text)": func(c invocation) value {
			c.write(Write{Verb: Append, Entry: c.idAt(0), Text: c.textAt(1)})
			return nil
		},
		"direct(id, field, value)": func(c invocation) value {
			w := Write{Verb: Direct, Entry: c.idAt(0)}
			w.Field, w.Text, w.Number = c.fieldAndValue(1, directedTexts, directedNumbers)
			c.write(w)
			return nil
		},
		"delete(id)": func(c invocation) value {
			c.write(Write{Verb: Delete, Entry: c.idAt(0)})
			return nil
		},
	}
}

func (r *run) write(w Write) EntryID {
	switch {
	case r.drawing.writer != 0:
	case !r.activation:
		failPublicly("nothing can be written while viewing", "write only if _posted, when a form has been sent")
	default:
		failPublicly("only the activated mode and the functions that it calls may write", "a preamble may not, nor an entry drawn within another")
	}
	r.used.writes++
	r.used.written += len(w.Title) + len(w.Text) + len(w.Permissions)
	r.within(r.used.writes, maxWrites, "writes")
	r.within(r.used.written, maxWrittenBytes, "bytes written")
	r.checkContext()

	w.Script = r.drawing.writer
	id, err := r.site.Write(r.ctx, r.drawing.as, w)
	if refusal, refused := errors.AsType[Refusal](err); refused {
		// A refusal may tell what only its addressee should know.
		if r.drawing.as != r.request.Viewer {
			failHint("the owner is told why when they run it", "%s was refused to the script's owner", w.Verb)
		}
		failPublicly(string(refusal), "")
	}
	must(err)
	clear(r.entries)
	clear(r.functions)
	clear(r.templates)
	return id
}
