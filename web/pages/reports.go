package pages

import (
	"strconv"

	"cadre/projections/entries"
)

// maxCounted is the most open reports that the menu tells apart.
const maxCounted = 99

// reportCount is how many reports are open.
type reportCount int

func (n reportCount) String() string {
	if n > maxCounted {
		return strconv.Itoa(maxCounted) + "+"
	}
	return strconv.Itoa(int(n))
}

func countReports(v *entries.View) (reportCount, error) {
	n, err := v.CountReports(maxCounted + 1)
	return reportCount(n), err
}
