package api

import (
	"cmp"
	"net/http"
	"reflect"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/danielgtaylor/huma/v2"

	"cadre/internal/fault"
	"cadre/internal/uploads"
)

// maxFileName is in characters.
const maxFileName = 200

type uploaded struct {
	ID    string `json:"id"`
	URL   string `json:"url" doc:"Link to this from a body; the file then has that entry's readers"`
	Name  string `json:"name"`
	Size  int64  `json:"size"`
	Image bool   `json:"image" doc:"It is a PNG, JPEG, GIF or WebP, which a page can show"`
}

// routeUploads goes past huma, which would hold the whole file in memory.
func (a *API) routeUploads() {
	op := operation("upload", "POST /uploads", http.StatusCreated, "Upload a file of at most 25 MiB")
	description := a.huma.OpenAPI()
	op.Parameters = []*huma.Param{{Name: "name", In: "query", Description: "The file's name", Schema: &huma.Schema{Type: huma.TypeString}}}
	op.RequestBody = &huma.RequestBody{Required: true, Content: map[string]*huma.MediaType{
		"application/octet-stream": {Schema: &huma.Schema{Type: huma.TypeString, Format: "binary"}},
	}}
	op.Responses = map[string]*huma.Response{"201": {Description: "Created", Content: map[string]*huma.MediaType{
		"application/json": {Schema: description.Components.Schemas.Schema(reflect.TypeFor[uploaded](), true, "")},
	}}}
	description.AddOperation(&op)
	a.mux.HandleFunc("POST "+op.Path, func(w http.ResponseWriter, r *http.Request) {
		answer, err := a.upload(r)
		if err != nil {
			a.Refuse(w, r, err)
			return
		}
		w.Header().Set("Content-Type", "application/json")
		w.WriteHeader(http.StatusCreated)
		_ = strictJSON.Marshal(w, answer) // fails only if the sender has left
	})
}

func (a *API) upload(r *http.Request) (uploaded, error) {
	name, err := fileName(r.URL.Query().Get("name"))
	if err != nil {
		return uploaded{}, err
	}
	if r.ContentLength > uploads.MaxSize {
		return uploaded{}, uploads.ErrTooLarge
	}
	file, err := a.backend.Upload(r.Context(), r.Body)
	return uploaded{file.ID, uploads.URL(file.ID, name), name, file.Size, file.Image()}, err
}

// fileName drops folders, and the invisible characters that can disguise an extension.
func fileName(given string) (string, error) {
	if !utf8.ValidString(given) || utf8.RuneCountInString(given) > maxFileName {
		return "", fault.New(fault.Invalid, "a file's name must be valid UTF-8, of at most %d characters", maxFileName)
	}
	name := strings.Map(func(c rune) rune {
		if unicode.In(c, unicode.Cc, unicode.Bidi_Control) {
			return -1
		}
		return c
	}, given[strings.LastIndexAny(given, `/\`)+1:])
	return cmp.Or(strings.Trim(name, ". "), "file"), nil
}
