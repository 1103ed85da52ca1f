package main

import (
	"encoding/xml"
	"errors"
	"fmt"
	"os"
	"path/filepath"
)

// readTexts gives the first bodies of a dump's posts, and its comments, in turn.
func readTexts(folder string) ([]string, error) {
	posts, postsErr := readRows(filepath.Join(folder, "PostHistory.xml"), "2")
	comments, commentsErr := readRows(filepath.Join(folder, "Comments.xml"), "")
	if err := errors.Join(postsErr, commentsErr); err != nil {
		return nil, fmt.Errorf("-dump must name an unpacked Stack Exchange dump: %w", err)
	}
	var texts []string
	for i := range min(len(posts), len(comments)) {
		texts = append(texts, posts[i], comments[i])
	}
	if len(texts) == 0 {
		return nil, fmt.Errorf("%s has no posts or no comments", folder)
	}
	return texts, nil
}

func readRows(path, historyType string) (texts []string, err error) {
	data, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	var table struct {
		Rows []struct {
			Type string `xml:"PostHistoryTypeId,attr"`
			Text string `xml:"Text,attr"`
		} `xml:"row"`
	}
	err = xml.Unmarshal(data, &table)
	for _, row := range table.Rows {
		if row.Type == historyType && row.Text != "" {
			texts = append(texts, row.Text)
		}
	}
	return texts, err
}

func (b *bench) text(n int) string { return b.texts[n%len(b.texts)] }

// post is the nth of a run. Every tenth is for the club, which half of the watchers are in.
type post struct {
	n    int
	body string
}

// marker starts each body, so that a watcher can tell what it got without decoding it.
const marker = "zq"

func (b *bench) post(n int) post { return post{n, fmt.Sprint(marker, n, " ", b.text(n))} }

func forClub(n int) bool { return n%10 == 9 }

func inClub(watcher int) bool { return watcher%2 == 0 }
