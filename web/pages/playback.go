package pages

import (
	"fmt"
	"net/url"
	"slices"
	"strings"

	"cadre/events"
	"cadre/internal/fault"
	"cadre/projections/entries"
)

// playback is the slider of a thread that is shown as it was.
type playback struct {
	Moments []entries.Moment
	// Step is the last of them that the page reflects, counted from 1.
	Step int
}

// rewind takes a scene back to the position that a request names: as "at", or for
// a thread as a "step" of its slider. It gives the slider, if there is to be one.
func (s *scene) rewind(asked url.Values) (*playback, error) {
	at, err := number[events.Seq](asked, "at")
	if err != nil {
		return nil, err
	}
	step, err := number[int64](asked, "step")
	if err != nil || at == 0 && step == 0 {
		return nil, err
	}

	var moments []entries.Moment
	if s.entry.ID != homeID && !s.isBoard(s.entry) {
		if moments, err = s.view.Moments(s.entry.ID); err != nil {
			return nil, err
		}
	}
	if step != 0 {
		if len(moments) == 0 {
			return nil, fault.New(fault.Invalid, "only a thread can be played back")
		}
		at = moments[min(step, int64(len(moments)))-1].Seq
	}
	s.lens.At = at
	if s.entry, err = s.view.Entry(s.entry.ID, at); err != nil || len(moments) == 0 {
		return nil, err
	}
	reached := slices.IndexFunc(moments, func(m entries.Moment) bool { return m.Seq > at })
	if reached < 0 {
		reached = len(moments)
	}
	return &playback{moments, max(reached, 1)}, nil
}

// Moment is the one that the slider stands at.
func (p playback) Moment() entries.Moment { return p.Moments[p.Step-1] }

// Positions lists the slider's stops for the script, since steps shift when the thread changes.
func (p playback) Positions() string {
	all := make([]string, len(p.Moments))
	for i, m := range p.Moments {
		all[i] = fmt.Sprint(m.Seq)
	}
	return strings.Join(all, " ")
}
