package accounts

import (
	"cmp"
	"strings"
)

// Each list is of a mark in a User-Agent and its meaning. Browsers name others too, so the order matters.
var (
	browsers = [][2]string{
		{"Edg", "Edge"}, {"OPR/", "Opera"}, {"Firefox/", "Firefox"}, {"FxiOS/", "Firefox"},
		{"Chrome/", "Chrome"}, {"CriOS/", "Chrome"}, {"Safari/", "Safari"}, {"Mozilla/", "A browser"}, {"curl/", "curl"},
	}
	systems = [][2]string{
		{"Android", "Android"}, {"iPhone", "iPhone"}, {"iPad", "iPad"}, {"Windows", "Windows"},
		{"Macintosh", "macOS"}, {"CrOS", "ChromeOS"}, {"Linux", "Linux"},
	}
)

// Browser puts a User-Agent in rough words, such as "Firefox on Linux". No more than that is stored.
func Browser(agent string) string {
	first := func(marks [][2]string) string {
		for _, mark := range marks {
			if strings.Contains(agent, mark[0]) {
				return mark[1]
			}
		}
		return ""
	}
	browser := cmp.Or(first(browsers), "A program")
	if system := first(systems); system != "" {
		return browser + " on " + system
	}
	return browser
}
