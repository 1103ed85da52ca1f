// Package stackexchange imports a Stack Exchange site dump as a public board.
// It reads the dump into a temporary spool, puts the rows in time order, asks
// the site which it has already, and sends the rest.
package stackexchange

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

// table is one of a dump's files.
type table int

const (
	posts table = iota
	history
	comments
	users
)

var tableNames = [...]string{posts: "Posts", history: "PostHistory", comments: "Comments", users: "Users"}

func (t table) fileName() string { return tableNames[t] + ".xml" }

// root is the element that holds the table's rows.
func (t table) root() string { return strings.ToLower(tableNames[t]) }

const wantedFiles = "Posts.xml, PostHistory.xml, Comments.xml and Users.xml"

// Dump is a folder that holds the four files of one site. It keeps none of them open.
type Dump struct {
	// name is the folder's own name, which serves only to title the board.
	name  string
	paths [len(tableNames)]string
	size  int64
}

// Open finds a dump's files and checks how each begins. Its error names every
// file that is missing or wrong.
func Open(folder string) (*Dump, error) {
	names, err := listFolder(folder)
	if err != nil {
		return nil, err
	}
	absolute, err := filepath.Abs(folder)
	if err != nil {
		return nil, err
	}
	d := &Dump{name: filepath.Base(absolute)}
	var problems []error
	var missing []string
	for i := range d.paths {
		t := table(i)
		switch found := matching(names, t.fileName()); len(found) {
		case 0:
			missing = append(missing, t.fileName())
		case 1:
			d.paths[t] = filepath.Join(folder, found[0])
			problems = append(problems, d.check(t))
		default:
			problems = append(problems, fmt.Errorf("%s holds %s; keep only one of them", folder, strings.Join(found, " and ")))
		}
	}
	if len(missing) > 0 {
		problems = append(problems, fmt.Errorf("%s has no %s; give the folder into which one site's dump was unpacked",
			folder, strings.Join(missing, ", no ")))
	}
	if err := errors.Join(problems...); err != nil {
		return nil, err
	}
	return d, nil
}

func listFolder(folder string) ([]string, error) {
	info, err := os.Stat(folder)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return nil, fmt.Errorf("there is no folder %s", folder)
	case err != nil:
		return nil, err
	case !info.IsDir() && isArchive(folder):
		return nil, fmt.Errorf("%s is an archive; unpack it, and give the folder that holds %s", folder, wantedFiles)
	case !info.IsDir():
		return nil, fmt.Errorf("%s is a file; give the folder that holds %s", folder, wantedFiles)
	}
	entries, err := os.ReadDir(folder)
	names := make([]string, len(entries))
	for i, entry := range entries {
		names[i] = entry.Name()
	}
	return names, err
}

func isArchive(path string) bool {
	return slices.Contains([]string{".7z", ".zip", ".gz", ".tgz", ".tar", ".xz", ".bz2"}, strings.ToLower(filepath.Ext(path)))
}

func matching(names []string, wanted string) []string {
	return slices.DeleteFunc(slices.Clone(names), func(name string) bool { return !strings.EqualFold(name, wanted) })
}

// check reads a file as far as its root element, and adds its size to the dump's.
func (d *Dump) check(t table) error {
	info, err := os.Stat(d.paths[t])
	if err != nil {
		return err
	}
	if !info.Mode().IsRegular() {
		return fmt.Errorf("%s is not a file", d.paths[t])
	}
	d.size += info.Size()
	file, err := os.Open(d.paths[t])
	if err != nil {
		return err
	}
	defer file.Close()
	if _, err := newScanner(file, t.root()); err != nil {
		return fmt.Errorf("%s: %w", d.paths[t], err)
	}
	return nil
}
