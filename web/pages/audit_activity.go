package pages

import (
	"time"

	"cadre/projections/audit"
)

// The chart's own units. It is stretched to fit its box.
const (
	chartHeight = 100
	barPitch    = 10
	// minBar keeps a small count visible beside a large one.
	minBar = 2
	// minSlots keeps a few bars from filling the whole width.
	minSlots = 12
)

var bucketLayouts = map[string]string{"hour": "2 Jan 2006, 15:04", "day": "2 Jan 2006", "month": "Jan 2006", "year": "2006"}

// auditActivity is the matching events as a chart.
type auditActivity struct {
	audit.Activity
	// Bars leaves out the empty buckets.
	Bars []bar
	// Left and Width are the edge and the span of the chart's box, and Peak the count that fills its height.
	Left, Width int
	Peak        int64
	First, Last string
}

type bar struct {
	Label, URL   string
	Count        int64
	X, Y, Height int
}

func activityOf(counted audit.Activity, typed auditFilter, filter audit.Filter) *auditActivity {
	slots := max(len(counted.Buckets), minSlots)
	a := &auditActivity{Activity: counted, Left: (len(counted.Buckets) - slots) * barPitch / 2, Width: slots * barPitch}
	for _, b := range counted.Buckets {
		a.Peak = max(a.Peak, b.Count)
	}
	for i, b := range counted.Buckets {
		if b.Count == 0 {
			continue
		}
		// A bar at the edge counts only the part of its bucket that the filter covers, and must lead to just that.
		from, to := b.Start, b.End
		if filter.From.After(from) {
			from = filter.From
		}
		if !filter.To.IsZero() && filter.To.Before(to) {
			to = filter.To
		}
		height := max(int(b.Count*chartHeight/a.Peak), minBar)
		a.Last = b.Start.Format(bucketLayouts[counted.Unit])
		a.Bars = append(a.Bars, bar{
			Label: a.Last, URL: typed.With("from", boundOf(from), "to", boundOf(to)), Count: b.Count,
			X: i * barPitch, Y: chartHeight - height, Height: height,
		})
		a.First = a.Bars[0].Label
	}
	return a
}

// boundOf writes a time as briefly as the filter can read it.
func boundOf(t time.Time) string {
	if t = t.UTC(); t.Equal(t.Truncate(24 * time.Hour)) {
		return t.Format(time.DateOnly)
	}
	return t.Format(time.RFC3339Nano)
}
