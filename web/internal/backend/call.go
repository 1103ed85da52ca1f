package backend

import (
	"context"
	"net"
	"net/http"
	"strconv"
	"strings"

	"cadre/events"
	"cadre/internal/accounts"
	"cadre/internal/fault"
)

const cookieName = "cadre_session"

// Call is one request's caller, and the log position of its answer.
type Call struct {
	// Session is the zero value for the anonymous visitor.
	Session accounts.Session
	Address string
	// Admitted is the position at which the caller was let in.
	Admitted events.Seq
	// Seq is the position that the request wrote, or else the last that it read.
	Seq   events.Seq
	wrote bool
	// reason is the call's override, and unlocked says that its use for reading is on the log.
	reason       string
	unlocked     bool
	token, agent string
	walled       bool
}

type callKey struct{}

// CallOf gives the call of a request that went through Identify.
func CallOf(ctx context.Context) *Call {
	if call, ok := ctx.Value(callKey{}).(*Call); ok {
		return call
	}
	return &Call{}
}

// Identify waits until this node is current and has the position in Cadre-After, and finds out who is calling.
// A token or cookie that is no longer good gives an Unauthorized refusal, with a
// request that can still be served as the anonymous visitor's, unless its call is Walled.
// Every read and write of such a call is refused.
func (b *Backend) Identify(r *http.Request) (*http.Request, error) {
	call := &Call{agent: r.UserAgent()}
	call.Address, _, _ = net.SplitHostPort(r.RemoteAddr)
	r = r.WithContext(context.WithValue(r.Context(), callKey{}, call))

	if err := b.CatchUp(r.Context()); err != nil {
		return r, err
	}
	if header := r.Header.Get("Cadre-After"); header != "" {
		after, err := strconv.ParseUint(header, 10, 63)
		if err != nil {
			return r, fault.New(fault.Malformed, "the header Cadre-After must be a log position")
		}
		if err := b.Await(r.Context(), events.Seq(after)); err != nil {
			return r, err
		}
	}

	token, err := tokenOf(r)
	return r, b.admit(r, call, token, err)
}

func tokenOf(r *http.Request) (string, error) {
	if header := r.Header.Get("Authorization"); header != "" {
		scheme, token, _ := strings.Cut(header, " ")
		if token = strings.TrimSpace(token); strings.EqualFold(scheme, "Bearer") && token != "" {
			return token, nil
		}
		// A proxy's own Basic sign-in is not ours to judge.
		if !strings.EqualFold(scheme, "Basic") {
			return "", fault.New(fault.Unauthorized, `the header Authorization must be "Bearer" and a token`)
		}
	}
	if cookie, err := r.Cookie(cookieName); err == nil {
		return cookie.Value, nil
	}
	return "", nil
}

// Cookie carries a token to a browser. With no token, it clears the browser's.
func (b *Backend) Cookie(token string, session accounts.Session) *http.Cookie {
	cookie := &http.Cookie{
		Name: cookieName, Value: token, Path: "/", Expires: session.Expires,
		HttpOnly: true, Secure: b.URL.Scheme == "https", SameSite: http.SameSiteLaxMode,
	}
	if token == "" {
		cookie.MaxAge = -1
	}
	return cookie
}
