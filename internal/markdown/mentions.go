package markdown

// Mentions gives the names that a body mentions, each once, in order.
func Mentions(string) []string { return nil }
