package api_test

import (
	"fmt"
	"runtime"
	"testing"

	"cadre/commands"
	"cadre/internal/access"
	"cadre/internal/testkit"
	"cadre/projections/entries"
)

// Many members can each put the anonymous visitor in their groups, and every request of that visitor loads them all.
func TestAViewerInManyGroupsIsCheapToLoad(t *testing.T) {
	const groups, bytesPerGroup = 1000, 2000
	f := start(t)
	admin := f.Admin()
	var requests []commands.Request
	for i := range access.GroupID(groups) {
		requests = append(requests,
			commands.Request{Actor: admin.ID, Command: commands.FoundGroup{Name: fmt.Sprint("group ", i)}},
			commands.Request{Actor: admin.ID, Command: commands.AddMember{Group: access.Scripters + 1 + i}})
	}
	for _, outcome := range f.Committer.DoAll(t.Context(), requests) {
		testkit.Check(t, outcome.Err)
	}
	testkit.Check(t, f.Entries.Wait(t.Context(), f.Last()))

	// The count is the whole process's, so it is taken again until the other models are idle.
	testkit.Eventually(t, "a reading allocates in proportion to the groups", func() bool {
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		testkit.Check(t, f.Entries.Read(t.Context(), access.Anonymous, func(v *entries.View) error {
			equal(t, v.In(access.Scripters+groups), true)
			return nil
		}))
		runtime.ReadMemStats(&after)
		return after.TotalAlloc-before.TotalAlloc < groups*bytesPerGroup
	})
}
