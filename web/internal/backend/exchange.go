package backend

import (
	"context"
	"net/http"
	"strconv"
	"time"
)

// Exchange is what the routes share with the handler around them.
type Exchange struct {
	// Answer is the response's header.
	Answer http.Header
	// Route is the pattern that served the request. Unlike the path, it holds nothing that anyone typed.
	Route string
}

type exchangeKey struct{}

// Attach gives a request's context its exchange.
func (e *Exchange) Attach(ctx context.Context) context.Context {
	return context.WithValue(ctx, exchangeKey{}, e)
}

// NoteRoute records the pattern of a request that a mux has served.
func NoteRoute(r *http.Request) {
	if e, ok := r.Context().Value(exchangeKey{}).(*Exchange); ok {
		e.Route = r.Pattern
	}
}

// askToWait sets Retry-After, whichever page or route then shows the refusal.
func askToWait(ctx context.Context, wait time.Duration) {
	if e, ok := ctx.Value(exchangeKey{}).(*Exchange); ok && wait > 0 {
		e.Answer.Set("Retry-After", strconv.Itoa(int(wait/time.Second)))
	}
}
