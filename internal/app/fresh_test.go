package app

import (
	"errors"
	"testing"
	"testing/synctest"
	"time"

	"cadre/events"
)

func TestANodeIsCurrentOnlyAsOfAQuestionWhoseAnswerItHasReached(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var applied events.Seq
		f := newFreshness(staleAfter, func() events.Seq { return applied })
		answer := func(last events.Seq, after time.Duration, err error) {
			_ = f.ask(func() (events.Seq, error) {
				time.Sleep(after)
				return last, err
			})
		}
		want := func(current bool, when string) {
			t.Helper()
			if f.current() != current {
				t.Errorf("%s, current is %v", when, !current)
			}
		}
		answer(10, 0, nil)
		want(false, "with its read models behind")
		applied = 10
		want(true, "once they have caught up")

		// A long import keeps the models 3 seconds behind.
		for last := events.Seq(11); last < 30; last++ {
			applied = max(applied, last-3)
			answer(last, time.Second, nil)
			want(true, "a steady way behind")
		}
		answer(30, time.Second, nil)
		want(false, "with its read models stuck")

		applied = 30
		answer(30, staleAfter, nil)
		want(false, "after an answer that was held up")
		answer(0, 0, errors.New("no leader"))
		want(false, "after a failure")
		answer(30, 0, nil)
		want(true, "after a prompt answer")
	})
}
