package pages

import (
	"errors"
	"net/http"

	"cadre/commands"
)

// installExamples leads to the examples, whether it made them or found them.
func (p *Pages) installExamples(w http.ResponseWriter, r *http.Request) error {
	result, err := p.backend.Do(r.Context(), r.PostForm.Get("key"), commands.InstallExamples{})
	if earlier, ok := errors.AsType[commands.Installed](err); ok {
		result.Entry = earlier.Board
	} else if err != nil {
		return p.showAdmin(w, r, "examples", err)
	}
	return seeOther(w, entryURL(result.Entry))
}
