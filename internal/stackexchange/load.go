package stackexchange

import (
	"context"
	"fmt"
	"io"
	"os"
)

// load copies the dump's rows into the spool.
func (j *job) load(ctx context.Context) error {
	var done int64
	j.progress(stageReading, 0, j.dump.size)
	for t := range j.dump.paths {
		err := j.loadTable(ctx, table(t), func(size int) {
			done += int64(size)
			j.progress(stageReading, min(done, j.dump.size), j.dump.size)
		})
		if err != nil {
			return fmt.Errorf("%s: %w", j.dump.paths[t], err)
		}
	}
	return nil
}

func (j *job) loadTable(ctx context.Context, t table, advance func(size int)) error {
	file, err := os.Open(j.dump.paths[t])
	if err != nil {
		return err
	}
	defer file.Close()
	rows, err := newScanner(meter{ctx, file, advance}, t.root())
	if err != nil {
		return err
	}
	for r, ok := rows.next(); ok; r, ok = rows.next() {
		if rec, wanted := interpret(t, r); wanted {
			if err := j.spool.add(t, r.line, rec); err != nil {
				return err
			}
		}
	}
	if rows.err == nil && !rows.closed {
		j.report.Warnings.add("the file ends early, so rows may be missing", j.place(t, rows.line, 0))
	}
	return rows.err
}

// meter reports what is read through it, and fails once its context has ended.
type meter struct {
	ctx     context.Context
	from    io.Reader
	advance func(size int)
}

func (m meter) Read(into []byte) (int, error) {
	if err := m.ctx.Err(); err != nil {
		return 0, err
	}
	size, err := m.from.Read(into)
	m.advance(size)
	return size, err
}
