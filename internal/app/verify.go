package app

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"strings"

	"cadre/events"
	"cadre/internal/sqlite"
	"cadre/internal/state"
	"cadre/projections/activity"
	"cadre/projections/entries"
	"cadre/projections/search"
)

// Verified is the outcome of a check. Seq and Hash are the log's head, or the last good event if the log is damaged.
type Verified struct {
	OK   bool       `json:"ok"`
	Seq  events.Seq `json:"seq"`
	Hash string     `json:"hash"`
	// Models gives the position up to which each read model was found to match.
	Models   map[string]events.Seq `json:"models"`
	Problems []Problem             `json:"problems,omitempty"`
}

// Problem is the first thing wrong in the log, the noted head, or a read model.
type Problem struct {
	In string `json:"in"`
	// Seq is 0 if no one event is to blame.
	Seq    events.Seq `json:"seq"`
	Detail string     `json:"detail"`
}

func (v Verified) String() string {
	var out strings.Builder
	for _, p := range v.Problems {
		fmt.Fprintf(&out, "FAILED: %s", p.In)
		if p.Seq != 0 {
			fmt.Fprintf(&out, ", event %d", p.Seq)
		}
		fmt.Fprintf(&out, ": %s\n", p.Detail)
	}
	if !v.OK {
		return out.String()
	}
	fmt.Fprintf(&out, "The chain of %d events is whole.\n", v.Seq)
	for _, name := range allModels {
		if seq, ok := v.Models[name]; ok {
			fmt.Fprintf(&out, "The read model %s matches it, as far as it has come: event %d.\n", name, seq)
		} else {
			fmt.Fprintf(&out, "The read model %s is not built here, and was not checked.\n", name)
		}
	}
	fmt.Fprintf(&out, "Note this head somewhere else:\n%d:%s\n", v.Seq, v.Hash)
	return out.String()
}

// verification is one run of Verify.
type verification struct {
	*App
	Verified
	progress Progress
	// erased holds the erasure of each erased field.
	erased map[erasedField]events.Seq
	// noted is how far the log has been read for erasures.
	noted events.Position
	// snapshotDiffers says how the snapshot differs from the log, if it does.
	snapshotDiffers error
}

type erasedField struct {
	seq   events.Seq
	field events.Field
}

// Verify recomputes the chain, checks that it holds head unless that is zero,
// and compares each read model with the log. It writes to neither. Its error is
// for a check that could not be made.
func (a *App) Verify(ctx context.Context, head events.Position, progress Progress) (Verified, error) {
	v := &verification{App: a, Verified: Verified{Models: map[string]events.Seq{}}, progress: progress, erased: map[erasedField]events.Seq{}}
	err := a.exclusively(func() error {
		if err := v.note("the log", v.checkChain(ctx, head)); err != nil || len(v.Problems) > 0 {
			return err
		}
		return errors.Join(
			v.note("the snapshot", v.snapshotDiffers),
			v.note("the read model "+entriesModel, v.checkFile(ctx, entriesModel, entries.Compare)),
			v.note("the read model "+activityModel, v.checkFile(ctx, activityModel, activity.Compare)),
			v.note("the read model "+searchModel, v.checkFile(ctx, searchModel, search.Compare)),
			v.note("the read model "+auditModel, v.checkAudit(ctx)))
	})
	if err == nil && v.Seq == 0 && len(v.Problems) == 0 {
		err = errNoSite
	}
	v.OK = err == nil && len(v.Problems) == 0
	return v.Verified, err
}

var errNoSite = errors.New("the log has no events; check --data and --nats")

func (a *App) checkSite(ctx context.Context) error {
	if last, err := a.Log.Last(ctx); err != nil || last == 0 {
		return cmp.Or(err, errNoSite)
	}
	return nil
}

// note turns damage into a problem, and gives back any other error.
func (v *verification) note(in string, err error) error {
	if damage, ok := errors.AsType[*events.Damage](err); ok {
		v.Problems = append(v.Problems, Problem{in, damage.Seq, damage.Detail})
	} else if sqlite.IsCorrupt(err) {
		v.Problems = append(v.Problems, Problem{In: in, Detail: err.Error()})
	} else if err != nil {
		return fmt.Errorf("check %s: %w", in, err)
	}
	return nil
}

func (v *verification) noteErasures(e *events.Event) error {
	for _, target := range e.Data.Erased {
		for _, field := range target.Fields {
			key := erasedField{target.Seq, field}
			v.erased[key] = cmp.Or(v.erased[key], e.Seq)
		}
	}
	v.noted = e.Position()
	return nil
}

// loadSnapshot gives no position for a snapshot that a start would not use either.
func (v *verification) loadSnapshot() (*state.Site, events.Position) {
	file, err := os.Open(v.projectionPath(snapshotFile))
	if err != nil {
		return nil, events.Position{}
	}
	defer func() { _ = file.Close() }()
	site, at, _ := state.Load(file)
	return site, at
}

func (v *verification) checkChain(ctx context.Context, head events.Position) error {
	snapshot, snapshotAt := v.loadSnapshot()
	last, err := v.Log.Last(ctx)
	if err != nil {
		return err
	}
	site := state.New()
	if err := v.Log.Read(ctx, events.Position{}, last, func(e *events.Event) error {
		if e.Seq == head.Seq && e.Hash != head.Hash {
			return &events.Damage{Seq: e.Seq, Detail: "its hash is not the one noted, so it or an earlier event was rewritten"}
		}
		if err := site.Apply(e); err != nil {
			return &events.Damage{Seq: e.Seq, Detail: err.Error()}
		}
		if e.Position() == snapshotAt {
			if part := snapshot.Differs(site); part != "" {
				v.snapshotDiffers = &events.Damage{Detail: fmt.Sprintf(`its %s differ from the log's; stop the server and run "cadre replay"`, part)}
			}
			snapshot = nil
		}
		v.Seq, v.Hash = e.Seq, e.Hash
		v.progress("chain", int64(e.Seq), int64(last))
		return v.noteErasures(e)
	}); err != nil {
		return err
	}
	if head.Seq > last {
		return &events.Damage{Seq: last + 1, Detail: fmt.Sprintf("it is missing: the log ends at %d, and the noted head is %d", last, head.Seq)}
	}
	return nil
}
