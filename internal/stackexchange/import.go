package stackexchange

import (
	"context"
	"path/filepath"

	"cadre/commands"
)

// Site is where an import writes. *commands.Committer is one.
type Site interface {
	DoAll(context.Context, []commands.Request) []commands.Outcome
}

// The stages, in order. A first import has nothing to check.
const (
	stageReading  = "reading"
	stageSorting  = "sorting"
	stageChecking = "checking"
	stageWriting  = "writing"
)

// job is one run of an import.
type job struct {
	dump     *Dump
	site     Site
	progress func(stage string, done, total int64)
	spool    *spool
	key      siteKey
	report   Report
}

// Import adds whatever of the dump the site lacks, and writes nothing until all
// four files have been read. With an error, the report counts what was written
// before it.
//
// progress, unless nil, is called often, on the caller's goroutine. Its stages
// are "reading" (in bytes), "sorting", "checking" and "writing".
func (d *Dump) Import(ctx context.Context, site Site, progress func(stage string, done, total int64)) (Report, error) {
	if progress == nil {
		progress = func(string, int64, int64) {}
	}
	j := &job{dump: d, site: site, progress: progress}
	j.report = Report{Skips: Reasons{}, Repairs: Reasons{}, Warnings: Reasons{}}
	err := j.run(ctx)
	if err != nil && ctx.Err() != nil {
		err = stopped(ctx.Err())
	}
	return j.report, err
}

func (j *job) run(ctx context.Context) (err error) {
	if j.spool, err = openSpool(ctx); err != nil {
		return err
	}
	defer j.spool.close()

	if err := j.load(ctx); err != nil {
		return err
	}
	if err := j.plan(ctx); err != nil {
		return err
	}
	existed, err := j.findBoard(ctx)
	if err == nil && existed {
		err = j.dropPresent(ctx)
	}
	if err != nil {
		return err
	}
	if err := j.reportRows(ctx); err != nil {
		return err
	}
	return j.write(ctx)
}

// skip reports a row that is left out. Losing a user's row loses only their name.
func (j *job) skip(reason string, t table, line int, id int64) {
	if t == users {
		j.report.Warnings.add("a user's row was ignored: "+reason, j.place(t, line, id))
		return
	}
	j.report.Skipped++
	j.report.Skips.add(reason, j.place(t, line, id))
}

func (j *job) place(t table, line int, id int64) Place {
	return Place{File: filepath.Base(j.dump.paths[t]), Line: line, Row: id}
}
