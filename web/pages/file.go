package pages

import (
	"mime"
	"net/http"
	"strconv"
)

// file serves an upload so that it cannot run as a page: only a recognised image
// is shown, and anything else is a download of no type.
func (p *Pages) file(w http.ResponseWriter, r *http.Request) error {
	file, err := p.backend.File(r.Context(), r.PathValue("id"))
	if err != nil {
		return err
	}
	header, tag := w.Header(), strconv.Quote(file.ID)
	// A browser may keep the bytes, but must ask each time whether its user may still see them.
	header.Set("Cache-Control", "private, no-cache")
	header.Set("ETag", tag)
	if r.Header.Get("If-None-Match") == tag {
		w.WriteHeader(http.StatusNotModified)
		return nil
	}
	disposition := "attachment"
	if file.Image() {
		disposition = "inline"
	}
	header.Set("Content-Security-Policy", "default-src 'none'; sandbox")
	header.Set("Cross-Origin-Resource-Policy", "same-origin")
	header.Set("Content-Type", file.Type)
	header.Set("Content-Disposition", mime.FormatMediaType(disposition, map[string]string{"filename": r.PathValue("name")}))
	header.Set("Content-Length", strconv.FormatInt(file.Size, 10))
	if r.Method != http.MethodHead {
		// After the first byte a failure can only cut the answer short, which its length shows.
		_ = p.backend.Uploads.Copy(r.Context(), w, file.ID)
	}
	return nil
}
