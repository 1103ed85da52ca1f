package libchdb

import (
	"archive/tar"
	"bytes"
	"compress/gzip"
	"crypto/sha512"
	"encoding/base64"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"testing/fstest"
)

func TestOnlyThePinnedTarballIsUnpacked(t *testing.T) {
	var packed bytes.Buffer
	zipped := gzip.NewWriter(&packed)
	archive := tar.NewWriter(zipped)
	files := fstest.MapFS{"package/index.js": {}, "package/libchdb.so": {Data: []byte("engine")}}
	tarball, library := filepath.Join(t.TempDir(), "a.tgz"), filepath.Join(t.TempDir(), fileName)
	if err := errors.Join(archive.AddFS(files), archive.Close(), zipped.Close(), os.WriteFile(tarball, packed.Bytes(), 0o600)); err != nil {
		t.Fatal(err)
	}

	if err := unpack(tarball, "sha512-other", library); err == nil || !strings.Contains(err.Error(), "checksum") {
		t.Errorf("with another checksum: %v", err)
	}
	if _, err := os.Stat(library); !errors.Is(err, fs.ErrNotExist) {
		t.Errorf("a refused tarball left a library: %v", err)
	}

	sum := sha512.Sum512(packed.Bytes())
	if err := unpack(tarball, "sha512-"+base64.StdEncoding.EncodeToString(sum[:]), library); err != nil {
		t.Fatal(err)
	}
	if got, err := os.ReadFile(library); string(got) != "engine" {
		t.Errorf("unpacked %q, %v", got, err)
	}
}

func TestAnAbsentLibraryDiffersFromAMisnamedOne(t *testing.T) {
	t.Setenv("HOME", t.TempDir())
	t.Setenv("XDG_CACHE_HOME", "")
	t.Setenv(Variable, "")
	if _, err := Find(); !errors.Is(err, ErrAbsent) || !strings.Contains(err.Error(), Variable) {
		t.Errorf("with nothing fetched: %v", err)
	}
	t.Setenv(Variable, filepath.Join(t.TempDir(), "missing"))
	if _, err := Find(); errors.Is(err, ErrAbsent) || !errors.Is(err, fs.ErrNotExist) {
		t.Errorf("with a wrong path: %v", err)
	}
}
