package pages

import (
	"crypto/rand"
	"io"
	"maps"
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

// asked gives a page's parameters. One that is read by override may have them in its form, beside the reason.
func asked(r *http.Request) url.Values {
	values := r.URL.Query()
	maps.Copy(values, r.PostForm)
	return values
}

// withQuery leaves out the empty values.
func withQuery(path string, query url.Values) string {
	query = maps.Clone(query)
	if maps.DeleteFunc(query, func(_ string, values []string) bool { return values[0] == "" }); len(query) == 0 {
		return path
	}
	return path + "?" + query.Encode()
}

// keyAfter gives the idempotency key for a form that is shown again. A refusal
// does not use a key up, and a write whose outcome is unknown must keep its own.
func keyAfter(r *http.Request, refusal error) string {
	if key := r.PostForm.Get("key"); key != "" && !fault.Is(refusal, fault.KeyReused) {
		return key
	}
	return rand.Text()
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
