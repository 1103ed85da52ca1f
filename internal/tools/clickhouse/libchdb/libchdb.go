// Package libchdb finds and fetches the ClickHouse engine as a shared library.
package libchdb

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
)

// Variable is the environment variable that names a library to use in place of
// the pinned one.
const Variable = "CADRE_LIBCHDB"

const (
	version  = "26.7.3-stable.1"
	fileName = "libchdb.so"
)

// A release is an npm package that holds the library.
type release struct {
	name      string
	integrity string // of its tarball, as npm writes it
}

// releases lists the platforms whose package has been checked.
var releases = map[string]release{
	"linux/amd64": {
		name:      "@chdb/lib-linux-x64-gnu",
		integrity: "sha512-XP97mMqnc5tZpKQywR8N7cLTsHNiTmHr30pC5mzo3jWmukjKn2IBa60c2B/gWUNcuFjOMjWoorQICCqBVj5wpw==",
	},
}

const platform = runtime.GOOS + "/" + runtime.GOARCH

// ErrAbsent means that the library has been neither fetched nor named.
var ErrAbsent = errors.New("the ClickHouse engine is not installed")

// Find returns the path of the library.
func Find() (string, error) {
	if named := os.Getenv(Variable); named != "" {
		if _, err := os.Stat(named); err != nil {
			return "", fmt.Errorf("%s: %w", Variable, err)
		}
		return filepath.Abs(named)
	}
	if _, ok := releases[platform]; !ok {
		return "", fmt.Errorf("%w, and none is pinned for %s: set %s to the path of a libchdb %s for this platform (see docs/development.md)",
			ErrAbsent, platform, Variable, version)
	}
	path, err := cachedPath()
	if err != nil {
		return "", err
	}
	if _, err = os.Stat(path); errors.Is(err, fs.ErrNotExist) {
		return "", fmt.Errorf("%w: run \"make test\" once, or set %s to the path of a libchdb", ErrAbsent, Variable)
	}
	return path, err
}

func cachedPath() (string, error) {
	cache, err := os.UserCacheDir()
	return filepath.Join(cache, "cadre", "libchdb-"+version, fileName), err
}
