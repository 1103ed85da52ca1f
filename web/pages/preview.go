package pages

import (
	"html/template"
	"net/http"
	"strings"

	"cadre/events"
	"cadre/internal/fault"
	"cadre/internal/markdown"
	"cadre/internal/throttle"
)

// maxPreview is the largest body that could be posted, in bytes.
const maxPreview = 512 << 10

// previewable are the actions whose forms come back, filled in, with a preview.
var previewable = []action{addBoard, startThread, reply, edit, appendText, drop}

// preview shows a body as it would look, and writes nothing.
func (p *Pages) preview(w http.ResponseWriter, r *http.Request) error {
	body := typedText(r.PostForm.Get("body"))
	if len(body) > maxPreview {
		return fault.New(fault.TooLarge, "a body may be at most %d KiB, and this one is larger", maxPreview>>10)
	}
	id, err := number[events.EntryID](r.URL.Query(), "entry")
	if err != nil {
		return err
	}
	refusal := p.backend.Spend(r.Context(), throttle.Preview)
	var rendered template.HTML
	if refusal == nil {
		rendered = template.HTML(markdown.Preview(body))
	}
	for _, a := range previewable {
		if a.Name == r.URL.Query().Get("form") {
			page, status := p.refilled(r, a, id), http.StatusOK
			if refusal == nil {
				page.Form.Preview = &rendered
			} else {
				status, page.Form.Problem = p.explain(r, refusal)
			}
			return p.render(w, r, status, "action", page.Form.Heading, page)
		}
	}
	if refusal != nil {
		return refusal
	}
	return p.render(w, r, http.StatusOK, "preview", "Preview", &rendered)
}

// typedText gives a field's text with its line ends as they are stored.
func typedText(sent string) string { return strings.ReplaceAll(sent, "\r\n", "\n") }
