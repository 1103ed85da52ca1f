package pages

import (
	"bytes"
	"crypto/sha256"
	"embed"
	"encoding/hex"
	"fmt"
	"net/http"
	"time"
)

//go:embed assets
var assetFiles embed.FS

// versionBytes is how much of the assets' digest goes into their addresses.
const versionBytes = 6

// assets are the static files. They share one version, a digest of them all, so
// that a module's relative imports come from the same release as the module.
type assets struct {
	version string
	files   map[string][]byte
}

func loadAssets() (assets, error) {
	listing, err := assetFiles.ReadDir("assets")
	if err != nil {
		return assets{}, err
	}
	files, digest := map[string][]byte{}, sha256.New()
	for _, file := range listing {
		name := file.Name()
		if files[name], err = assetFiles.ReadFile("assets/" + name); err != nil {
			return assets{}, err
		}
		_, _ = fmt.Fprintf(digest, "%q %q", name, files[name])
	}
	return assets{hex.EncodeToString(digest.Sum(nil)[:versionBytes]), files}, nil
}

func (a assets) url(name string) string { return "/assets/" + a.version + "/" + name }

// serve answers for any version, since a page can outlive a release, but lets only this one be cached.
func (a assets) serve(w http.ResponseWriter, r *http.Request) {
	name := r.PathValue("name")
	content, ok := a.files[name]
	if !ok {
		http.NotFound(w, r)
		return
	}
	if r.PathValue("version") == a.version {
		w.Header().Set("Cache-Control", "public, max-age=31536000, immutable")
	}
	w.Header().Set("ETag", `"`+a.version+`"`)
	http.ServeContent(w, r, name, time.Time{}, bytes.NewReader(content))
}
