package audit

import (
	"cmp"
	"context"
	"slices"
	"time"

	"cadre/events"
	"cadre/projections/entries"
)

const (
	// maxBusiest is how many editors and entries are ranked.
	maxBusiest = 10
	// maxBuckets is how many bars a chart has before it goes to a longer unit.
	maxBuckets = 150
	// maxHours is more hours than there are between the earliest and the latest time that an event can have.
	maxHours = 3_000_000
)

// Activity is the matching events, counted.
type Activity struct {
	Total int64  `json:"total"`
	Unit  string `json:"unit" enum:"hour,day,month,year" doc:"The length of a bucket, in UTC"`
	// Buckets run from the first event to the last, the empty ones included.
	Buckets []Bucket `json:"buckets" nullable:"false"`
	Editors []Ranked `json:"editors" nullable:"false" doc:"The signed-in actors of the most events"`
	Entries []Ranked `json:"entries" nullable:"false" doc:"The entries with the most events"`
	Source
}

// Bucket is one bar of a chart.
type Bucket struct {
	Start time.Time `json:"start"`
	End   time.Time `json:"end"`
	Count int64     `json:"count"`
}

// Ranked is a user or an entry with its number of events.
type Ranked struct {
	ID    int64  `json:"id"`
	Name  string `json:"name" doc:"A user's name, or an entry's title if the auditor can read it"`
	Count int64  `json:"count"`
}

// Activity counts the events that match.
func (c *Console) Activity(ctx context.Context, reader entries.Reader, f Filter) (Activity, error) {
	q, err := c.begin(ctx, reader, f)
	if err != nil {
		return Activity{}, err
	}
	count := q.countInStore
	if f.Text != "" {
		count = q.countJudged
	}
	hours, actors, subjects, err := count(ctx)
	if err != nil {
		return Activity{}, err
	}

	a := Activity{Source: q.Source}
	for _, hour := range hours {
		a.Total += hour.count
	}
	a.Unit, a.Buckets = chart(hours)
	err = q.read(ctx, func(v *entries.View) error {
		known := newNames(v)
		a.Editors = rank(actors, func(id int64) string { return known.user(events.UserID(id)).DisplayName })
		a.Entries = rank(subjects, func(id int64) string { return known.title(events.EntryID(id)) })
		return known.err
	})
	return a, err
}

func (q *inquiry) countInStore(ctx context.Context) (hours, actors, subjects []tally, err error) {
	count := func(by string, limit int) (all []tally) {
		if err == nil {
			all, err = q.Console.Store.table.count(ctx, &q.where, by, limit)
		}
		return all
	}
	// One more than is ranked, since id 0 may be among them.
	if hours, actors, subjects = count("hour", maxHours), count("actor", maxBusiest+1), count("entry", maxBusiest+1); err != nil {
		return nil, nil, nil, q.unreachable(err)
	}
	return hours, actors, subjects, nil
}

// countJudged counts here, because the store's counts would tell of matches in text that the auditor may not see.
func (q *inquiry) countJudged(ctx context.Context) (hours, actors, subjects []tally, err error) {
	byHour, byActor, byEntry := map[int64]int64{}, map[int64]int64{}, map[int64]int64{}
	err = q.each(ctx, chunkRows, func(r Record) bool {
		byHour[r.At.Unix()/3600]++
		byActor[int64(r.Actor)]++
		byEntry[int64(r.Entry)]++
		return true
	})
	return largestFirst(byHour), largestFirst(byActor), largestFirst(byEntry), err
}

func largestFirst(counts map[int64]int64) (all []tally) {
	for key, count := range counts {
		all = append(all, tally{key, count})
	}
	slices.SortFunc(all, func(a, b tally) int { return cmp.Or(cmp.Compare(b.count, a.count), cmp.Compare(a.key, b.key)) })
	return all
}

func rank(all []tally, name func(int64) string) []Ranked {
	ranked := []Ranked{}
	for _, t := range all {
		if t.key != 0 && len(ranked) < maxBusiest {
			ranked = append(ranked, Ranked{t.key, name(t.key), t.count})
		}
	}
	return ranked
}

// units gives, for each length of bucket, the start of the one that comes n after t's own.
var units = []struct {
	name  string
	start func(t time.Time, n int) time.Time
}{
	{"hour", func(t time.Time, n int) time.Time { return t.Add(time.Duration(n) * time.Hour) }},
	{"day", func(t time.Time, n int) time.Time {
		return time.Date(t.Year(), t.Month(), t.Day()+n, 0, 0, 0, 0, time.UTC)
	}},
	{"month", func(t time.Time, n int) time.Time {
		return time.Date(t.Year(), t.Month()+time.Month(n), 1, 0, 0, 0, 0, time.UTC)
	}},
	{"year", func(t time.Time, n int) time.Time { return time.Date(t.Year()+n, 1, 1, 0, 0, 0, 0, time.UTC) }},
}

// chart gathers hours into the shortest unit that gives few enough buckets.
func chart(hours []tally) (string, []Bucket) {
	unit, buckets := units[0], []Bucket{}
	if len(hours) == 0 {
		return unit.name, buckets
	}
	slices.SortFunc(hours, func(a, b tally) int { return cmp.Compare(a.key, b.key) })
	timeOf := func(hour tally) time.Time { return time.Unix(hour.key*3600, 0).UTC() }
	first, last := timeOf(hours[0]), timeOf(hours[len(hours)-1])
	for _, unit = range units {
		if unit.start(first, maxBuckets).After(last) {
			break
		}
	}
	for _, hour := range hours {
		for n := len(buckets); n == 0 || !timeOf(hour).Before(buckets[n-1].End); n++ {
			buckets = append(buckets, Bucket{Start: unit.start(first, n), End: unit.start(first, n+1)})
		}
		buckets[len(buckets)-1].Count += hour.count
	}
	return unit.name, buckets
}
