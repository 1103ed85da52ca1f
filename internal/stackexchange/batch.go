package stackexchange

import (
	"context"
	"fmt"
	"time"

	"cadre/commands"
	"cadre/internal/fault"
)

// A batch is sent once it reaches either limit, which keeps the wait short for
// the site's own writers.
const (
	maxBatch     = 256
	maxBatchText = 1 << 20 // bytes
)

// NATS keeps in memory all that was written in the last 10 seconds, so only a limit on the pace bounds that.
const (
	maxBytesPerSecond = 12 << 20
	// eventBytes is about what an event takes beside its text.
	eventBytes = 950
)

// batch gathers the commands of one stage, sends them in order, and hands each its outcome.
type batch struct {
	job         *job
	stage       string
	done, total int64

	requests []commands.Request
	handlers []func(commands.Outcome) error
	text     int
}

// newBatch starts a stage that sends a command for each row of a table in the spool.
func (j *job) newBatch(ctx context.Context, stage, spoolTable string) (*batch, error) {
	b := &batch{job: j, stage: stage}
	if err := j.spool.one(ctx, `SELECT count(*) FROM `+spoolTable, &b.total); err != nil {
		return nil, err
	}
	j.progress(stage, 0, b.total)
	return b, nil
}

func (b *batch) add(ctx context.Context, c commands.Command, text int, handle func(commands.Outcome) error) error {
	b.requests, b.handlers = append(b.requests, commands.Request{Command: c}), append(b.handlers, handle)
	if b.text += text; len(b.requests) < maxBatch && b.text < maxBatchText {
		return nil
	}
	return b.flush(ctx)
}

// flush sends what has gathered. If the site fails part way, what it wrote is
// still counted, but refusals are not, as the failure may have caused them.
func (b *batch) flush(ctx context.Context) error {
	if len(b.requests) == 0 {
		return nil
	}
	paced := time.After(time.Duration(b.text+len(b.requests)*eventBytes) * time.Second / maxBytesPerSecond)
	outcomes, failure := b.job.doAll(ctx, b.requests)
	for i, o := range outcomes {
		if failure == nil || o.Err == nil {
			if err := b.handlers[i](o); err != nil {
				return err
			}
		}
	}
	if failure != nil {
		return failure
	}
	b.done += int64(len(b.requests))
	b.job.progress(b.stage, b.done, b.total)
	b.requests, b.handlers, b.text = nil, nil, 0
	if b.stage == stageWriting {
		<-paced
	}
	return nil
}

// doAll gives an error, beside the outcomes, if the site failed rather than refused.
func (j *job) doAll(ctx context.Context, requests []commands.Request) (outcomes []commands.Outcome, failure error) {
	outcomes = j.site.DoAll(ctx, requests)
	for _, o := range outcomes {
		j.report.Seq = max(j.report.Seq, o.Seq)
		if failure == nil && (fault.Is(o.Err, fault.Unavailable) || fault.Is(o.Err, fault.Unknown) || fault.Is(o.Err, fault.Internal)) {
			failure = stopped(o.Err)
		}
	}
	return outcomes, failure
}

// do sends a command about the board, without which the import cannot go on.
func (j *job) do(ctx context.Context, c commands.Command) (commands.Result, error) {
	outcomes, err := j.doAll(ctx, []commands.Request{{Command: c}})
	if err == nil && outcomes[0].Err != nil {
		err = fmt.Errorf("make the board: %w", outcomes[0].Err)
	}
	return outcomes[0].Result, err
}

func stopped(cause error) error {
	return fmt.Errorf("the import stopped, and can be run again to add the rest: %w", cause)
}
