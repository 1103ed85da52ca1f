// Package api is the JSON API under /api/v1. Its OpenAPI description is made from its types.
package api

import (
	"context"
	"net/http"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/danielgtaylor/huma/v2"
	"github.com/danielgtaylor/huma/v2/adapters/humago"

	"cadre/internal/fault"
	"cadre/realtime"
	"cadre/web/internal/backend"
)

const (
	prefix = "/api/v1"
	// maxRequest fits the largest body with every byte escaped.
	maxRequest  = 4 << 20
	readTimeout = time.Minute
)

// API serves the routes under /api.
type API struct {
	backend *backend.Backend
	mux     *http.ServeMux
	huma    huma.API
}

// New sets up the routes.
func New(b *backend.Backend) *API {
	useProblems()
	config := huma.DefaultConfig("Cadre", "1")
	config.Info.Description = "Entries in one tree, each guarded by 20 permission flags. " +
		"Any request may carry Cadre-After, a log position to wait for, and Cadre-Override, an admin's or moderator's reason " +
		"to step past an entry's permissions. Live updates come over a WebSocket at " + prefix + "/live."
	config.OpenAPIPath, config.DocsPath, config.SchemasPath, config.CreateHooks = prefix+"/openapi", "", "", nil
	config.Formats = map[string]huma.Format{"application/json": strictJSON, "json": strictJSON}
	config.Components.SecuritySchemes = map[string]*huma.SecurityScheme{"token": {Type: "http", Scheme: "bearer"}}
	config.Security = []map[string][]string{{"token": {}}, {}}

	a := &API{backend: b, mux: http.NewServeMux()}
	a.huma = humago.New(a.mux, config)
	a.routeUsers()
	a.routeAccount()
	a.routeSite()
	a.routeModeration()
	a.routeGroups()
	a.routeReads()
	a.routeWrites()
	a.routeScripts()
	a.routeHistory()
	a.routeAudit()
	a.routeSearch()
	a.routeUploads()
	a.routeNotifications()
	a.mux.HandleFunc("GET "+prefix+"/live", a.live)
	a.mux.HandleFunc("/", a.noRoute)
	return a
}

func (a *API) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	r, err := a.backend.Identify(r)
	if reason, given := r.Header["Cadre-Override"]; given && err == nil {
		err = backend.CallOf(r.Context()).Override(reason[0])
	}
	if err != nil {
		a.Refuse(w, r, err)
		return
	}
	// Every body is JSON, whatever a tool such as curl calls it.
	r.Header.Set("Content-Type", "application/json")
	a.mux.ServeHTTP(w, r)
	backend.NoteRoute(r)
}

func (a *API) live(w http.ResponseWriter, r *http.Request) {
	if r.Header.Get("Cadre-Override") != "" {
		a.Refuse(w, r, fault.New(fault.Invalid, "a socket cannot have an override, since each reading by one is logged"))
		return
	}
	call := backend.CallOf(r.Context())
	signedIn := call.Session
	session := realtime.Session{ID: signedIn.ID, User: signedIn.User, Expires: signedIn.Expires, Admitted: call.Admitted}
	session.Caller = call.Caller()
	session.Check = func(ctx context.Context) error { return a.backend.Readmit(ctx, signedIn) }
	if err := a.backend.Hub.Serve(w, r, session); err != nil {
		a.Refuse(w, r, err)
	}
}

func (a *API) noRoute(w http.ResponseWriter, r *http.Request) {
	allowed := slices.DeleteFunc([]string{"GET", "POST", "PUT", "PATCH", "DELETE"}, func(method string) bool {
		_, pattern := a.mux.Handler(&http.Request{Method: method, URL: r.URL, Host: r.Host})
		return pattern == "/"
	})
	if len(allowed) == 0 {
		a.Refuse(w, r, fault.New(fault.NotFound, "there is no such route; %s/openapi.json lists them", prefix))
		return
	}
	w.Header().Set("Allow", strings.Join(allowed, ", "))
	a.Refuse(w, r, fault.New(fault.WrongMethod, "this route takes only %s", strings.Join(allowed, ", ")))
}

// answer is a body with the log position that was written or read.
type answer[T any] struct {
	Seq  string `header:"Cadre-Seq" doc:"The log position written or read"`
	Body T
}

// empty is an answer with no body.
type empty struct {
	Seq string `header:"Cadre-Seq" doc:"The log position written"`
}

// operation describes a route. path is "METHOD /path".
func operation(id, path string, status int, summary string) huma.Operation {
	method, path, _ := strings.Cut(path, " ")
	return huma.Operation{
		OperationID: id, Method: method, Path: prefix + path, DefaultStatus: status, Summary: summary,
		MaxBodyBytes: maxRequest, BodyReadTimeout: readTimeout,
	}
}

// route adds a route that answers with a body.
func route[In, Out any](a *API, op huma.Operation, handle func(context.Context, *In) (Out, error)) {
	huma.Register(a.huma, op, func(ctx context.Context, in *In) (*answer[Out], error) {
		out, err := handle(ctx, in)
		if err != nil {
			return nil, a.problem(ctx, err)
		}
		return &answer[Out]{position(ctx), out}, nil
	})
}

// routeEmpty adds a route that answers with no body.
func routeEmpty[In any](a *API, op huma.Operation, handle func(context.Context, *In) error) {
	huma.Register(a.huma, op, func(ctx context.Context, in *In) (*empty, error) {
		if err := handle(ctx, in); err != nil {
			return nil, a.problem(ctx, err)
		}
		return &empty{position(ctx)}, nil
	})
}

func position(ctx context.Context) string {
	if seq := backend.CallOf(ctx).Seq; seq != 0 {
		return strconv.FormatInt(int64(seq), 10)
	}
	return ""
}
