package pages

import (
	"io"
	"net/http"
	"net/url"
	"strconv"
	"strings"

	"cadre/internal/fault"
)

// maxForm is the largest form, in bytes. It fits the worst 512 KiB body, one of
// line ends that each travel as %0D%0A, with room for the other fields.
const maxForm = int64(len("%0D%0A"))*(512<<10) + 64<<10

// readForm fills r.PostForm. With an error it holds as much as could be read.
func readForm(r *http.Request) error {
	data, readErr := io.ReadAll(io.LimitReader(r.Body, maxForm+1))
	encoded, cut := string(data), int64(len(data)) > maxForm
	if last := strings.LastIndexByte(encoded, '%'); (cut || readErr != nil) && last >= 0 && len(encoded)-last < len("%00") {
		encoded = encoded[:last]
	}
	var err error
	r.PostForm, err = url.ParseQuery(encoded)
	switch {
	case cut:
		return fault.New(fault.TooLarge,
			"a form may be at most %d KiB, so only the start of your text arrived; your browser's Back button leads to all of it", maxForm>>10)
	case readErr != nil || err != nil:
		return fault.New(fault.Malformed, "the form arrived damaged")
	}
	return nil
}

// number reads an optional id or position. It gives 0 for none.
func number[N ~int64](values url.Values, name string) (N, error) {
	if values.Get(name) == "" {
		return 0, nil
	}
	n, err := strconv.ParseUint(values.Get(name), 10, 63)
	if err != nil {
		return 0, fault.New(fault.Malformed, "%q must be a number", name)
	}
	return N(n), nil
}

// seeOther sends the browser on to a page.
func seeOther(w http.ResponseWriter, address string) error {
	// Not http.Redirect, which would clean a path that has been checked as it is.
	w.Header().Set("Location", address)
	w.WriteHeader(http.StatusSeeOther)
	return nil
}
