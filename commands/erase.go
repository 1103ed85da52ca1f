package commands

import (
	"context"
	"maps"
	"slices"

	"cadre/events"
	"cadre/internal/access"
	"cadre/internal/fault"
	"cadre/internal/state"
)

// erasuresPerEvent keeps an erasure small, since each stand-in is checked against it when read.
const erasuresPerEvent = 200

// Erase removes text from an entry's past and present, for good. It is for admins.
type Erase struct {
	Entry  events.EntryID
	Reason string
	// Revisions names events of the entry; with none, all of its text goes. One
	// with no Fields loses all that it wrote, except a title or subtitle that is
	// still in use beside a body that has since been replaced.
	Revisions []events.Erasure

	// written is the entry's events up to its version.
	written []state.Written
}

func (c Erase) decide(s situation) ([]*events.Event, error) {
	entry, ok := s.site.Entry(c.Entry)
	if !ok {
		return nil, fault.NoEntry(c.Entry)
	}
	if !s.actor.In(access.Admins) {
		return nil, s.refuse(entry, "only an admin may erase")
	}
	reason, err := cleanReason(c.Reason)
	if err != nil {
		return nil, err
	}
	if len(c.written) == 0 || c.written[len(c.written)-1].Seq != entry.Version {
		return nil, &textNeeded{entry.ID, func(ctx context.Context, texts Texts) (_ Command, err error) {
			c.written, err = texts.Written(ctx, entry.ID, entry.Version)
			return c, err
		}}
	}

	targets, lost, err := c.targets()
	if err != nil {
		return nil, err
	}
	all := []*events.Event{s.event(events.EntryErased, entry.ID)}
	for i, part := range slices.Collect(slices.Chunk(targets, erasuresPerEvent)) {
		if i > 0 {
			all = append(all, s.event(events.EntryErased, entry.ID))
		}
		all[i].Data.Erased = part
	}
	for i, part := range slices.Collect(slices.Chunk(c.orphanedFiles(targets), maxFiles)) {
		if i == len(all) {
			all = append(all, s.event(events.EntryErased, entry.ID))
		}
		all[i].Data.Files = part
	}
	if len(all) > events.MaxBatch {
		return nil, fault.New(fault.TooLarge, "one request may erase at most %d revisions", events.MaxBatch*erasuresPerEvent)
	}
	all[0].SetText(events.Reason, reason)
	if data := &all[len(all)-1].Data; lost > 0 {
		// What is left of code is not what was vouched for.
		data.Size, data.Executable = new(int(entry.Size)-lost), new(state.Plain)
	}
	return all, nil
}

// targets gives what is to be erased, and how many bytes the present body loses by it.
func (c Erase) targets() (targets []events.Erasure, lost int, err error) {
	chosen, err := c.chosen()
	if err != nil {
		return nil, 0, err
	}
	// inUse holds the event in which each field of the present text begins.
	inUse := map[events.Field]events.Seq{}
	for _, w := range c.written {
		for _, field := range w.Fields {
			if !w.Appended {
				inUse[field] = w.Seq
			}
		}
	}
	for _, w := range c.written {
		asked, isChosen := chosen[w.Seq]
		oldBody := slices.Contains(w.Fields, events.Body) && w.Seq < inUse[events.Body]
		fields := slices.DeleteFunc(slices.Clone(w.Fields), func(field events.Field) bool {
			switch {
			case slices.Contains(w.Erased, field):
				return true
			case len(chosen) == 0:
				return false
			case len(asked) > 0:
				return !slices.Contains(asked, field)
			}
			return !isChosen || oldBody && inUse[field] == w.Seq
		})
		if len(fields) > 0 {
			targets = append(targets, events.Erasure{Seq: w.Seq, Fields: fields})
		}
		if slices.Contains(fields, events.Body) && !oldBody {
			lost += w.BodySize
		}
	}
	return targets, lost, nil
}

// orphanedFiles gives the uploads that only the bodies now being erased link to.
func (c Erase) orphanedFiles(targets []events.Erasure) []string {
	going := map[events.Seq]bool{}
	for _, target := range targets {
		going[target.Seq] = slices.Contains(target.Fields, events.Body)
	}
	orphaned, kept := map[string]bool{}, map[string]bool{}
	for _, w := range c.written {
		for _, file := range w.Files {
			if going[w.Seq] {
				orphaned[file] = true
			} else if !slices.Contains(w.Erased, events.Body) {
				kept[file] = true
			}
		}
	}
	return slices.DeleteFunc(slices.Sorted(maps.Keys(orphaned)), func(file string) bool { return kept[file] })
}

func (c Erase) chosen() (map[events.Seq][]events.Field, error) {
	chosen := map[events.Seq][]events.Field{}
	for _, r := range c.Revisions {
		if _, found := slices.BinarySearchFunc(c.written, r.Seq, func(w state.Written, seq events.Seq) int { return int(w.Seq - seq) }); !found {
			return nil, fault.New(fault.Invalid, "event %d is not a revision of entry %d", r.Seq, c.Entry)
		}
		for _, field := range r.Fields {
			if field != events.Title && field != events.Subtitle && field != events.Body {
				return nil, fault.New(fault.Invalid, "a field to erase must be title, subtitle or body")
			}
		}
		chosen[r.Seq] = append(chosen[r.Seq], r.Fields...)
	}
	return chosen, nil
}
