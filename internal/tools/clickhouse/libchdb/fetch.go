package libchdb

import (
	"archive/tar"
	"compress/gzip"
	"crypto/sha512"
	"encoding/base64"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
)

// Fetch puts the pinned library in the user's cache folder, unless Find
// already finds one. It downloads through npm, and so from the registry that
// the user has set up. Two fetches may run at once.
func Fetch(progress io.Writer) error {
	pinned, ok := releases[platform]
	if _, err := Find(); !errors.Is(err, ErrAbsent) || !ok {
		return err
	}
	path, err := cachedPath()
	if err != nil {
		return err
	}
	if err := os.MkdirAll(filepath.Dir(path), 0o755); err != nil {
		return err
	}
	work, err := os.MkdirTemp(filepath.Dir(path), "fetch")
	if err != nil {
		return err
	}
	defer os.RemoveAll(work)

	fmt.Fprintf(progress, "Fetching the ClickHouse engine (178 MB, once) into %s\n", filepath.Dir(path))
	// A cache of its own keeps npm from holding a second copy for good.
	npm := exec.Command("npm", "pack", pinned.name+"@"+version, "--ignore-scripts", "--loglevel=error", "--cache=npm-cache")
	npm.Dir, npm.Stderr = work, progress
	tarball, err := npm.Output()
	if err != nil {
		return fmt.Errorf("download %s with npm (or set %s to the path of a libchdb): %w", pinned.name, Variable, err)
	}
	unpacked := filepath.Join(work, fileName)
	if err := unpack(filepath.Join(work, strings.TrimSpace(string(tarball))), pinned.integrity, unpacked); err != nil {
		return fmt.Errorf("%s: %w", pinned.name, err)
	}
	return os.Rename(unpacked, path)
}

// unpack checks a tarball, and only then copies the library out of it.
func unpack(tarball, integrity, to string) error {
	file, err := os.Open(tarball)
	if err != nil {
		return err
	}
	defer file.Close()
	hash := sha512.New()
	size, err := io.Copy(hash, file)
	if err != nil {
		return err
	}
	if got := "sha512-" + base64.StdEncoding.EncodeToString(hash.Sum(nil)); got != integrity {
		return fmt.Errorf("the download's checksum is %s, not the pinned %s", got, integrity)
	}

	unzipped, err := gzip.NewReader(io.NewSectionReader(file, 0, size))
	if err != nil {
		return err
	}
	for archive := tar.NewReader(unzipped); ; {
		header, err := archive.Next()
		if err != nil {
			return fmt.Errorf("look for %s: %w", fileName, err)
		}
		if header.Name == "package/"+fileName {
			return write(to, archive)
		}
	}
}

func write(path string, content io.Reader) error {
	file, err := os.Create(path)
	if err != nil {
		return err
	}
	_, err = io.Copy(file, content)
	return errors.Join(err, file.Close())
}
