package pages_test

import (
	"fmt"
	"io"
	"net/http"
	"testing"

	"cadre/commands"
	"cadre/internal/testkit"
)

// BenchmarkFirstPageOfAThread asks for it as a member to whom every reply is unread, which is the costliest case.
func BenchmarkFirstPageOfAThread(b *testing.B) {
	site := testkit.Start(b, testkit.Options{})
	ann, reader := site.User("ann"), site.User("bob")
	for _, replies := range []int{100, 100_000} {
		thread := ann.Post(testkit.General, "The first post").ID
		for made := 0; made < replies; made += 100 {
			requests := make([]commands.Request, 100)
			for i := range requests {
				requests[i] = commands.Request{Actor: ann.ID, Command: commands.Create{Parent: thread, Body: fmt.Sprint("Reply number *", made+i, "*")}}
			}
			for _, outcome := range site.Committer.DoAll(b.Context(), requests) {
				testkit.Check(b, outcome.Err)
			}
		}
		testkit.Check(b, site.Publish(b.Context()))
		b.Run(fmt.Sprint(replies, " replies"), func(b *testing.B) {
			// A hidden tab's fetch moves no read mark.
			request, err := http.NewRequestWithContext(b.Context(), http.MethodGet, site.URL+at(thread, "?hidden=1"), nil)
			testkit.Check(b, err)
			request.Header.Set("Authorization", "Bearer "+reader.Token)
			for b.Loop() {
				response, err := http.DefaultClient.Do(request)
				testkit.Check(b, err)
				if size, err := io.Copy(io.Discard, response.Body); err != nil || response.Body.Close() != nil || size < 50_000 {
					b.Fatalf("the page has %d bytes: %v", size, err)
				}
			}
		})
	}
}
