package api

import (
	"context"
	"encoding/json"
	"errors"
	"net/http"
	"strings"
	"sync"

	"github.com/danielgtaylor/huma/v2"

	"cadre/internal/fault"
)

const (
	problemType = "application/problem+json"
	// maxCauses is how many faults of one request its problem names.
	maxCauses = 5
)

// problem is an RFC 9457 problem document.
type problem struct {
	Type   string     `json:"type"`
	Title  string     `json:"title"`
	Status int        `json:"status"`
	Code   fault.Code `json:"code" doc:"Stable; programs should go by this"`
	Detail string     `json:"detail" doc:"The cause, for a person"`
}

func newProblem(status int, code fault.Code, detail string) *problem {
	return &problem{Type: "about:blank", Title: http.StatusText(status), Status: status, Code: code, Detail: detail}
}

func (p *problem) Error() string             { return p.Detail }
func (p *problem) GetStatus() int            { return p.Status }
func (p *problem) ContentType(string) string { return problemType }

// GetHeaders implements huma.HeadersError.
func (p *problem) GetHeaders() http.Header {
	if p.Status == http.StatusUnauthorized {
		return http.Header{"Www-Authenticate": {"Bearer"}}
	}
	return nil
}

func (a *API) problem(ctx context.Context, err error) *problem {
	status, refusal := a.backend.Explain(ctx, err)
	return newProblem(status, refusal.Code, refusal.Message)
}

// Refuse answers a request with a problem document.
func (a *API) Refuse(w http.ResponseWriter, r *http.Request, err error) {
	p := a.problem(r.Context(), err)
	for name, values := range p.GetHeaders() {
		w.Header()[name] = values
	}
	w.Header().Set("Content-Type", problemType)
	w.WriteHeader(p.Status)
	_ = json.NewEncoder(w).Encode(p)
}

// useProblems gives huma's own refusals the same form. huma offers only a global for this.
var useProblems = sync.OnceFunc(func() {
	huma.NewError = func(status int, message string, causes ...error) huma.StatusError {
		code := fault.Malformed
		switch {
		case status == http.StatusUnprocessableEntity:
			code = fault.Invalid
		case status == http.StatusRequestEntityTooLarge:
			code, message = fault.TooLarge, "a request may be at most 4 MiB, and an entry's body at most 512 KiB"
		case status >= http.StatusInternalServerError:
			code, causes = fault.Internal, nil
		}
		var named []string
		for _, cause := range causes[:min(len(causes), maxCauses)] {
			// The value is left out: it may be a password.
			if detail, ok := errors.AsType[*huma.ErrorDetail](cause); ok {
				named = append(named, detail.Location+": "+detail.Message)
			}
		}
		if len(named) > 0 {
			message = strings.Join(named, "; ")
		}
		return newProblem(status, code, message)
	}
})
