package stackexchange

import (
	"context"
	"fmt"
	"slices"
	"time"

	"cadre/commands"
)

// recognitionPosts is how many of a dump's earliest posts are looked for on each imported board.
const recognitionPosts = 500

// post is what identifies a post across all sites.
type post struct{ id, at int64 }

// findBoard sets j.key and the report's Board, making the board if need be.
//
// Nothing in a dump names its site, and no one row can stand for it: any post
// may be deleted, and sites can share the Community user's date. So a dump
// belongs to the imported site that has any of its earliest posts.
func (j *job) findBoard(ctx context.Context) (existed bool, err error) {
	var earliest []post
	var p post
	err = j.spool.each(ctx,
		fmt.Sprintf(`SELECT id, at FROM steps JOIN rows USING (n) WHERE tbl = %d ORDER BY due, depth, at, id LIMIT %d`, posts, recognitionPosts),
		[]any{&p.id, &p.at}, func() error { earliest = append(earliest, p); return nil })
	if err != nil {
		return false, err
	}
	if len(earliest) == 0 {
		return false, fmt.Errorf("%s holds no question that can be imported", j.dump.paths[posts])
	}

	for j.key = 1; ; j.key++ {
		board, err := j.do(ctx, commands.FindImport{Source: j.key.String()})
		if err != nil {
			return false, err
		}
		if !board.Repeated {
			return false, j.makeBoard(ctx, earliest[0])
		}
		if has, err := j.hasAny(ctx, earliest); has || err != nil {
			j.report.Board = board.Entry
			return has, err
		}
	}
}

func (j *job) hasAny(ctx context.Context, all []post) (bool, error) {
	for some := range slices.Chunk(all, maxBatch) {
		batch := make([]commands.Request, len(some))
		for i, p := range some {
			batch[i].Command = commands.FindImport{Source: j.key.row(posts, p.id, p.at)}
		}
		outcomes, err := j.doAll(ctx, batch)
		if err != nil {
			return false, err
		}
		if slices.ContainsFunc(outcomes, func(o commands.Outcome) bool { return o.Repeated }) {
			return true, nil
		}
	}
	return false, nil
}

// makeBoard makes the board, and then gives it the first site number that no
// other board has, by an event that restates its title. Being two steps lets an
// interrupted run find its own board, and keeps imports that race apart.
func (j *job) makeBoard(ctx context.Context, first post) error {
	licences, err := j.licences(ctx)
	if err != nil {
		return err
	}
	title, at := boardTitle(j.dump.name), time.UnixMilli(first.at)
	board, err := j.do(ctx, commands.ImportBoard{
		Origin: commands.Origin{Source: boardKey(first), At: at},
		Title:  title, Subtitle: boardSubtitle, Body: boardBody(j.dump.name, licences),
	})
	if err != nil {
		return err
	}
	j.report.Board = board.Entry
	for j.key = 1; ; j.key++ {
		holder, err := j.do(ctx, commands.ImportTitle{
			Origin: commands.Origin{Source: j.key.String(), At: at}, Entry: boardKey(first), Title: title,
		})
		if err != nil || holder.Entry == board.Entry {
			return err
		}
	}
}
