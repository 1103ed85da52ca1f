package main

import (
	"bufio"
	"encoding/xml"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"time"
)

const (
	// A thread has a question, three answers, and two comments on each answer.
	threadSize = 10
	// entriesPerUser keeps each user's share the same as a site grows.
	entriesPerUser = 100
	// rareWord is in rareCount entries, whatever the site's size.
	rareWord, rareCount = "zymurgically", 10
)

// writeDump makes a Stack Exchange dump of that many entries, each of which has some real texts in a row.
func (b *bench) writeDump(entries, textsEach int) (folder string, err error) {
	if folder, err = b.folder("dump"); err != nil {
		return "", err
	}
	tables := map[string]*bufio.Writer{}
	for _, name := range []string{"Posts", "PostHistory", "Comments", "Users"} {
		file, createErr := os.Create(filepath.Join(folder, name+".xml"))
		if createErr != nil {
			return "", createErr
		}
		tables[name] = bufio.NewWriter(file)
		_, _ = fmt.Fprintf(tables[name], "<%s>\n", strings.ToLower(name))
		defer func() {
			_, _ = fmt.Fprintf(tables[name], "</%s>\n", strings.ToLower(name))
			err = errors.Join(err, tables[name].Flush(), file.Close())
		}()
	}
	// A failed write is reported by Flush.
	row := func(table string, attributes ...any) {
		w := tables[table]
		_, _ = w.WriteString("<row")
		for i := 0; i < len(attributes); i += 2 {
			_, _ = fmt.Fprintf(w, ` %s="`, attributes[i])
			_ = xml.EscapeText(w, fmt.Append(nil, attributes[i+1]))
			_ = w.WriteByte('"')
		}
		_, _ = w.WriteString(" />\n")
	}
	dateOf := func(n int) string {
		return time.Unix(1_400_000_000+int64(n), 0).UTC().Format("2006-01-02T15:04:05.000")
	}

	users := max(entries/entriesPerUser, 1)
	for user := 1; user <= users; user++ {
		row("Users", "Id", user, "DisplayName", fmt.Sprint("writer ", user), "CreationDate", dateOf(0))
	}
	for n := range entries {
		id, place, user, date, text := n+1, n%threadSize, 1+n*7%users, dateOf(n), ""
		for i := range textsEach {
			text += b.text(n+i) + "\n\n"
		}
		if n%(entries/rareCount) == 0 {
			text += rareWord
		}
		switch {
		case place == 0:
			row("Posts", "Id", id, "PostTypeId", 1, "OwnerUserId", user, "CreationDate", date)
			row("PostHistory", "Id", 2*id+1, "PostHistoryTypeId", 1, "PostId", id, "UserId", user, "CreationDate", date, "Text", fmt.Sprint("Question ", id))
		case place%3 == 1:
			row("Posts", "Id", id, "PostTypeId", 2, "ParentId", id-place, "OwnerUserId", user, "CreationDate", date)
		default:
			row("Comments", "Id", id, "PostId", id-(place-1)%3, "UserId", user, "CreationDate", date, "Text", text)
			continue
		}
		row("PostHistory", "Id", 2*id, "PostHistoryTypeId", 2, "PostId", id, "UserId", user, "CreationDate", date, "Text", text)
	}
	return folder, nil
}

// importSite makes a site of that many entries, and gives its folder and the import's peak memory in MB.
func (b *bench) importSite(entries, textsEach int) (data string, peak float64, err error) {
	dump, err := b.writeDump(entries, textsEach)
	if err != nil {
		return "", 0, err
	}
	if data, err = b.folder("site"); err == nil {
		_, peak, err = b.task("import", "stackexchange", dump, "--data", data)
	}
	return data, peak, errors.Join(err, os.RemoveAll(dump))
}

func (b *bench) importMemory() error {
	var peaks []float64
	for _, textsEach := range []int{5, 20, 80} {
		data, peak, err := b.importSite(b.entries/50, textsEach)
		if err = errors.Join(err, os.RemoveAll(data)); err != nil {
			return err
		}
		peaks = append(peaks, b.report.add(fmt.Sprintf("Peak memory of importing %d entries of %d texts each", b.entries/50, textsEach), "MB", peak))
	}
	b.report.add("Its growth with the first fourfold text", "times", peaks[1]/peaks[0])
	b.report.add("Its growth with the second", "times", peaks[2]/peaks[1])
	return nil
}
