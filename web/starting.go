package web

import (
	"context"
	"encoding/json"
	"net/http"

	"cadre/internal/fault"
)

const startingMessage = "this server is starting, and building its read models"

// Starting answers for a site that is not open yet: it is alive, and not ready.
func Starting() http.Handler {
	mux := http.NewServeMux()
	mux.Handle("GET /healthz", probe(func(context.Context) error { return nil }))
	mux.Handle("/", probe(func(context.Context) error { return fault.New(fault.Unavailable, startingMessage) }))
	mux.HandleFunc("/api/", func(w http.ResponseWriter, _ *http.Request) {
		const status = http.StatusServiceUnavailable
		w.Header().Set("Content-Type", "application/problem+json")
		w.WriteHeader(status)
		_ = json.NewEncoder(w).Encode(map[string]any{
			"type": "about:blank", "title": http.StatusText(status), "status": status, "code": fault.Unavailable, "detail": startingMessage,
		})
	})
	return mux
}
