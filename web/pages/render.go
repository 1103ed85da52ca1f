package pages

import (
	"bytes"
	"crypto/rand"
	"embed"
	"html/template"
	"io/fs"
	"net/http"
	"net/url"
	"path"
	"strings"
	"sync"
	"time"
	"unicode"
	"unicode/utf8"

	"cadre/internal/lru"
	"cadre/projections/entries"
	"cadre/web/internal/backend"
)

//go:embed templates
var templateFiles embed.FS

// parseTemplates gives each templates/NAME.html under its NAME. Such a file
// defines "main", and may use all that templates/parts defines.
func parseTemplates(static assets) (map[string]pageTemplate, error) {
	posts := &fragments{kept: lru.New[post, template.HTML](maxFragments)}
	parts, err := template.New("").Funcs(template.FuncMap{
		"asset":     static.url,
		"entryURL":  entryURL,
		"userURL":   userURL,
		"signInURL": signInURL,
		"newKey":    rand.Text,
		"moment":    moment,
		"initial":   initial,
		"hue":       hue,
		"blankPost": blankPost,
		"post":      posts.post,
		"entryPath": entryPath,
		"entryName": entryName,
		"fieldList": fieldList,
		"thousands": thousands,
		"count":     count[int64],
		"changes":   changesIn,
	}).ParseFS(templateFiles, "templates/parts/*.html")
	if err != nil {
		return nil, err
	}
	// A template that has been run cannot be cloned.
	if posts.parts, err = parts.Clone(); err != nil {
		return nil, err
	}
	files, err := fs.Glob(templateFiles, "templates/*.html")
	if err != nil {
		return nil, err
	}
	all := map[string]pageTemplate{}
	for _, file := range files {
		all[strings.TrimSuffix(path.Base(file), ".html")] = sync.OnceValues(func() (*template.Template, error) {
			page, err := parts.Clone()
			if err != nil {
				return nil, err
			}
			return page.ParseFS(templateFiles, file)
		})
	}
	return all, nil
}

// pageTemplate is made when it is first needed, since each holds a copy of all the parts.
type pageTemplate func() (*template.Template, error)

// layout is what surrounds every page.
type layout struct {
	// Name is the template's.
	Name, Title string
	// Viewer is the zero value for the anonymous visitor.
	Viewer entries.User
	Roles  roles
	Site   entries.Settings
	// Reports counts the open ones, for a moderator.
	Reports reportCount
	// Unread counts the viewer's notifications.
	Unread unreadCount
	// Origin is the site's public address.
	Origin string
	// Here is where signing in returns to.
	Here string
	Page any
}

var pageBuffers = sync.Pool{New: func() any { return new(bytes.Buffer) }}

// render answers with the template of that name, whose "main" is given page.
func (p *Pages) render(w http.ResponseWriter, r *http.Request, status int, name, title string, page any) error {
	whole := layout{Name: name, Title: title, Site: entries.Settings{Name: entries.DefaultName}, Origin: p.backend.URL.String(), Here: here(r), Page: page}
	// A page that explains an outage must render without the viewer's name, and one at the sign-in wall with the site's.
	_ = p.backend.Entries.Read(r.Context(), backend.CallOf(r.Context()).Session.User, func(v *entries.View) (err error) {
		whole.Roles = rolesIn(v)
		if whole.Site, err = v.Settings(); err != nil {
			return err
		}
		if whole.Reports, err = countReports(v); err != nil {
			return err
		}
		if whole.Viewer, err = viewerOf(r, v); err != nil {
			return err
		}
		whole.Unread, err = p.countUnread(r, v)
		return err
	})
	made, err := p.templates[name]()
	if err != nil {
		return err
	}
	out := pageBuffers.Get().(*bytes.Buffer)
	defer pageBuffers.Put(out)
	out.Reset()
	if err := made.ExecuteTemplate(out, "layout", whole); err != nil {
		return err
	}
	w.Header().Set("Content-Type", "text/html; charset=utf-8")
	w.WriteHeader(status)
	_, _ = out.WriteTo(w) // fails only if the reader has left
	return nil
}

// viewerOf gives the caller's account, or the zero value for the anonymous visitor.
func viewerOf(r *http.Request, v *entries.View) (entries.User, error) {
	if !signedIn(r) {
		return entries.User{}, nil
	}
	return v.User(backend.CallOf(r.Context()).Session.User)
}

func signedIn(r *http.Request) bool { return backend.CallOf(r.Context()).Session.User != 0 }

func userURL(name string) string { return "/u/" + url.PathEscape(name) }

// moment writes a time for readers without JavaScript, whose zone is unknown.
func moment(t time.Time) string { return t.UTC().Format("2 Jan 2006, 15:04 UTC") }

// sentence gives a refusal's message a capital and a full stop.
func sentence(message string) string {
	first, size := utf8.DecodeRuneInString(message)
	return string(unicode.ToUpper(first)) + strings.TrimSuffix(message[size:], ".") + "."
}
