package pages

import "strings"

// quotation gives a body as a block quote, with room after it for an answer.
func quotation(body string) string {
	if strings.TrimSpace(body) == "" {
		return ""
	}
	var quoted strings.Builder
	for line := range strings.SplitSeq(strings.Trim(body, "\n"), "\n") {
		if line != "" {
			line = " " + line
		}
		quoted.WriteString(">" + line + "\n")
	}
	return quoted.String() + "\n"
}
