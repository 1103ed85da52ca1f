package search

import (
	"slices"

	"cadre/projections/entries"
)

// The ranking is BM25F less its statistics of the whole site, through which
// private entries would move public ones. A typical length stands in for the mean.
const (
	titleWeight    = 6
	subtitleWeight = 2
	saturation     = 1.2
	lengthEffect   = 0.5
	typicalLength  = 100 // tokens
	// precision turns a score into a whole number, for a cursor to hold exactly.
	precision = 1e6
)

// score is 0 unless the text holds every term.
func score(text entries.Text, terms []term) int64 {
	title, subtitle, body := slices.Collect(tokens(text.Title)), slices.Collect(tokens(text.Subtitle)), slices.Collect(tokens(text.Body))
	length := 1 - lengthEffect + lengthEffect*float64(len(body))/typicalLength
	var total float64
	for _, t := range terms {
		frequency := float64(titleWeight*len(t.find(title))+subtitleWeight*len(t.find(subtitle))) + float64(len(t.find(body)))/length
		if frequency == 0 {
			return 0
		}
		total += frequency / (frequency + saturation)
	}
	return 1 + int64(total*precision)
}
