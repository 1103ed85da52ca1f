package highlight

import (
	"strings"
	"sync"

	"github.com/alecthomas/chroma/v2"
	"github.com/alecthomas/chroma/v2/lexers"
)

// offered lists chroma's name for each language, and then other names that a fence may use.
var offered = []string{
	"bash sh shell zsh", "c h", "c++ cpp", "c# cs csharp", "css", "diff patch", "go golang", "haskell hs", "html", "ini",
	"java", "javascript js", "json", "kotlin kt", "lua", "php", "python py", "ruby rb", "rust rs", "sql", "swift",
	"toml", "typescript ts", "xml", "yaml yml",
}

// languages compiles each grammar when it is first used.
var languages = func() map[string]func() grammar {
	all := map[string]func() grammar{}
	for _, line := range offered {
		aliases := strings.Fields(line)
		load := sync.OnceValue(func() grammar { return grammarOf(aliases[0]) })
		for _, alias := range aliases {
			all[alias] = load
		}
	}
	return all
}()

// A grammar gives the rules to try, in order, in each state.
type grammar map[string][]rule

type rule struct {
	*pattern
	emitter chroma.Emitter
	mutator chroma.Mutator
}

// grammarOf leaves out a rule whose pattern the matcher has no syntax for.
func grammarOf(language string) grammar {
	states, flags := rulesOf(language)
	g, compiled := grammar{}, map[string]*pattern{}
	for state, rules := range states {
		for _, r := range rules {
			if _, done := compiled[r.Pattern]; !done {
				compiled[r.Pattern], _ = compile(r.Pattern, flags)
			}
			if p := compiled[r.Pattern]; p != nil {
				g[state] = append(g[state], rule{p, r.Type, r.Mutator})
			}
		}
	}
	return g
}

// rulesOf gives a language's states with those that they include written out, and the flags of its patterns.
func rulesOf(language string) (states chroma.CompiledRules, flags string) {
	source := lexers.Get(language).(*chroma.RegexLexer)
	states = chroma.CompiledRules{}
	for state, rules := range source.MustRules() {
		states[state] = nil
		for _, r := range rules {
			states[state] = append(states[state], &chroma.CompiledRule{Rule: r})
		}
	}
	for expandOne(states) {
	}
	config := source.Config()
	if !config.NotMultiline {
		flags += "m"
	}
	if config.CaseInsensitive {
		flags += "i"
	}
	if config.DotAll {
		flags += "s"
	}
	return states, flags
}

// expandOne reports whether it found a rule that stands for others, and replaced it.
func expandOne(states chroma.CompiledRules) bool {
	for state, rules := range states {
		for i, r := range rules {
			if include, ok := r.Mutator.(chroma.LexerMutator); ok {
				return include.MutateLexer(states, state, i) == nil
			}
		}
	}
	return false
}
