package api

import (
	"bytes"
	"math/rand/v2"
	"strings"
	"testing"
	"time"

	"cadre/projections/entries"
)

func TestBothEncodersWriteAPageAlike(t *testing.T) {
	pieces := []string{"word ", "eight by", `"`, `\`, "<&>", "\n", "\t", "\b", "\f", "\x00", "\x1f", "\x7f", "é", "\u2028", "🍺", "\xff"}
	random := rand.New(rand.NewPCG(1, 2))
	page := entries.Page[entries.Entry]{Items: []entries.Entry{}}
	for range 200 {
		var fast, standard bytes.Buffer
		if strictJSON.Marshal(&fast, page) != nil || strictJSON.Marshal(&standard, &page) != nil || fast.String() != standard.String() {
			t.Fatalf("got  %s\nwant %s", &fast, &standard)
		}
		var body strings.Builder
		for range random.IntN(20) {
			body.WriteString(pieces[random.IntN(len(pieces))])
		}
		date := time.UnixMilli(random.Int64N(2e12)).UTC()
		page.Items = []entries.Entry{{}, {Body: body.String(), Priority: -random.IntN(9), Date: date, Held: true}}
	}
}
