package stackexchange

import (
	"context"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"unicode"
)

const (
	// maxLicences is how many different licences a board names.
	maxLicences = 10
	// maxSiteName is how much of a folder's name goes into a title, in characters.
	maxSiteName = 100
)

const boardSubtitle = "Questions and answers imported from Stack Exchange"

var (
	// siteHost matches the names that Stack Exchange gives its archives.
	siteHost = regexp.MustCompile(`^([a-z0-9-]+\.)*(stackexchange\.com|stackoverflow\.com|serverfault\.com|superuser\.com|askubuntu\.com|stackapps\.com|mathoverflow\.net)$`)
	// siteNames are the words of a folder's name that have a spelling of their own.
	siteNames = map[string]string{
		"stackoverflow": "Stack Overflow", "serverfault": "Server Fault", "superuser": "Super User",
		"askubuntu": "Ask Ubuntu", "stackapps": "Stack Apps", "mathoverflow": "MathOverflow",
	}
	fillerWords = []string{"stackexchange", "stack", "exchange", "com", "net", "7z", "dump", "data", "xml"}

	creativeCommons = regexp.MustCompile(`^CC (BY(?:-[A-Z]{2})*) (\d\.\d)$`)
	plainWords      = regexp.MustCompile(`^[A-Za-z0-9 .-]+$`)
)

// boardTitle makes "Beer Stack Exchange" of "beer.stackexchange.com" or "stackexchange-beer".
func boardTitle(folder string) string {
	name := []rune(strings.ToLower(folder))
	apart := func(c rune) bool { return !unicode.In(c, unicode.Letter, unicode.Digit, unicode.Mark) }
	var words []string
	network := []string{"Stack Exchange"}
	for _, word := range strings.FieldsFunc(string(name[:min(len(name), maxSiteName)]), apart) {
		if own, ok := siteNames[word]; ok {
			words, network = append(words, own), nil
		} else if !slices.Contains(fillerWords, word) {
			letters := []rune(word)
			words = append(words, string(unicode.ToTitle(letters[0]))+string(letters[1:]))
		}
	}
	return strings.Join(append(words, network...), " ")
}

// boardBody credits the source.
func boardBody(folder string, licences []string) string {
	source := "a [Stack Exchange](https://stackexchange.com/) site"
	if host := strings.ToLower(folder); siteHost.MatchString(host) {
		source = fmt.Sprintf("[%s](https://%s/), a [Stack Exchange](https://stackexchange.com/) site", boardTitle(folder), host)
	}
	var terms []string
	for _, licence := range licences {
		if cc := creativeCommons.FindStringSubmatch(licence); cc != nil {
			terms = append(terms, fmt.Sprintf("[%s](https://creativecommons.org/licenses/%s/%s/)", licence, strings.ToLower(cc[1]), cc[2]))
		} else if plainWords.MatchString(licence) {
			terms = append(terms, licence)
		}
	}
	if len(terms) == 0 {
		terms = []string{"Creative Commons Attribution-ShareAlike (CC BY-SA)"}
	}
	return fmt.Sprintf("The imported questions, answers and comments were written by the users of %s, "+
		"and come from its public data dump. Each post and each edit names its author.\n\n"+
		"They are licensed under %s. "+
		"[Stack Exchange's licensing page](https://stackoverflow.com/help/licensing) says which version applies to a contribution of any date.\n",
		source, strings.Join(terms, " or "))
}

// licences gives those that the imported rows state.
func (j *job) licences(ctx context.Context) (all []string, err error) {
	var licence string
	err = j.spool.each(ctx, fmt.Sprintf(`SELECT DISTINCT licence FROM rows WHERE skip = '' AND licence != '' ORDER BY 1 LIMIT %d`, maxLicences),
		[]any{&licence}, func() error { all = append(all, licence); return nil })
	return all, err
}
