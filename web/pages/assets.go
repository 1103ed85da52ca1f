package pages

import (
	"bytes"
	"compress/gzip"
	"crypto/sha256"
	"embed"
	"encoding/hex"
	"errors"
	"fmt"
	"maps"
	"net/http"
	"path"
	"slices"
	"strings"
	"time"
)

//go:embed assets
var assetFiles embed.FS

const (
	// versionBytes is how much of the assets' digest goes into their addresses.
	versionBytes = 6
	// styleSheet is all the style sheets as one.
	styleSheet = "all.css"
)

// baseStyles come first, in this order. The other style sheets follow by name.
var baseStyles = []string{"site.css", "posts.css", "history.css"}

// assets are the static files. They share one version, a digest of them all, so
// that a module's relative imports come from the same release as the module.
type assets struct {
	version string
	files   map[string]asset
}

type asset struct{ plain, zipped []byte }

func loadAssets() (assets, error) {
	contents, err := readAssets()
	if err != nil {
		return assets{}, err
	}
	files, digest := map[string]asset{}, sha256.New()
	var zipped bytes.Buffer
	zipper := gzip.NewWriter(&zipped)
	for _, name := range slices.Sorted(maps.Keys(contents)) {
		zipped.Reset()
		zipper.Reset(&zipped)
		_, err := zipper.Write(contents[name])
		if err = errors.Join(err, zipper.Close()); err != nil {
			return assets{}, err
		}
		files[name] = asset{contents[name], bytes.Clone(zipped.Bytes())}
		_, _ = fmt.Fprintf(digest, "%q %q", name, contents[name])
	}
	return assets{hex.EncodeToString(digest.Sum(nil)[:versionBytes]), files}, nil
}

func readAssets() (map[string][]byte, error) {
	listing, err := assetFiles.ReadDir("assets")
	if err != nil {
		return nil, err
	}
	names := slices.Clone(baseStyles)
	for _, file := range listing {
		if !slices.Contains(baseStyles, file.Name()) {
			names = append(names, file.Name())
		}
	}
	contents := map[string][]byte{}
	for _, name := range names {
		content, err := assetFiles.ReadFile("assets/" + name)
		if err != nil {
			return nil, err
		}
		if path.Ext(name) == ".css" {
			name = styleSheet
		}
		contents[name] = append(contents[name], content...)
	}
	return contents, nil
}

func (a assets) url(name string) string { return "/assets/" + a.version + "/" + name }

// serve answers for any version, since a page can outlive a release, but lets only this one be cached.
func (a assets) serve(w http.ResponseWriter, r *http.Request) {
	name := r.PathValue("name")
	file, ok := a.files[name]
	if !ok {
		http.NotFound(w, r)
		return
	}
	if r.PathValue("version") == a.version {
		w.Header().Set("Cache-Control", "public, max-age=31536000, immutable")
	}
	w.Header().Set("ETag", `W/"`+a.version+`"`)
	w.Header().Set("Vary", "Accept-Encoding")
	content := file.plain
	if strings.Contains(r.Header.Get("Accept-Encoding"), "gzip") {
		w.Header().Set("Content-Encoding", "gzip")
		content = file.zipped
	}
	http.ServeContent(w, r, name, time.Time{}, bytes.NewReader(content))
}
