package octavia

import (
	"slices"

	"cadre/internal/access"
)

// builtInTemplate stands behind template 0, and behind every mode that a template lacks.
var builtInTemplate = &source{shown: new(false), compiled: &compiled{program: compile(`
[begin mode view][
  if($_executable == 0) {<div class="prose">[markdown($_body)]</div>}
  else {<div class="prose"><pre><code>[$_body]</code></pre></div>}
][end mode view]

[begin mode title]<a href="/e/[$_id]">[$_title || ("Entry " + $_id)]</a>[end mode title]

[begin mode summary]<div class="card"><h3><a href="/e/[$_id]">[$_title || ("Entry " + $_id)]</a></h3>[
  {<p class="meta">[if($_author) {[uid2name($_author)], }; date($_created, "%e %B %Y")]</p>};
  var lead = $_subtitle || (if($_executable == 0) excerpt($_body, 200));
  if(lead) {<p>[lead]</p>}
]</div>[end mode summary]
`, Template)}}

// A layout is a template after its ancestors. The built-in one is not in it.
type layout []layer

type layer struct {
	entry  Entry
	source *source
}

// layoutOf is empty for the zero Entry.
func (r *run) layoutOf(template Entry) (templates layout) {
	for ; template.ID != 0; template = r.inherited(template) {
		templates = append(templates, layer{template, r.load(template)})
		r.within(len(templates), maxTemplates, "templates inheriting from each other")
		r.step(1)
	}
	slices.Reverse(templates)
	return templates
}

// inherited gives a template's parent, if that is a template that both its author
// and its editor may use. Otherwise c alone would be enough to run it and print its variables.
func (r *run) inherited(heir Entry) Entry {
	mayUse := func(user access.UserID) bool { return r.entry(user, heir.Parent).Rights.Has(access.Append) }
	if template := r.template(heir.Parent); template.ID != 0 && mayUse(heir.Author) && mayUse(heir.Editor) {
		return template
	}
	return Entry{}
}

// definer gives the nearest template that has a mode, or nil.
func (l layout) definer(mode string) *source {
	for _, t := range slices.Backward(l) {
		if t.source.modes[mode] != nil {
			return t.source
		}
	}
	if builtInTemplate.modes[mode] != nil {
		return builtInTemplate
	}
	return nil
}

// needs adds up what the templates ask, so an heir cannot loosen a mode.
func (l layout) needs(mode string) access.Rights {
	rights := access.Read
	for _, t := range l {
		rights |= t.source.needs[mode]
	}
	return rights
}

func (r *run) tabsOf(templates layout, rights access.Rights) (tabs []string) {
	seen := map[string]bool{}
	for _, t := range templates {
		for _, mode := range t.source.tabs {
			r.step(len(templates))
			if !seen[mode] && templates.definer(mode) != nil && rights.Has(templates.needs(mode)) {
				seen[mode] = true
				tabs = append(tabs, mode)
			}
		}
	}
	return tabs
}

// drawThrough draws a readable entry in the current mode.
func (r *run) drawThrough(templates layout, e Entry) (drawn *fragment, refusal error) {
	mode := r.drawing.mode
	r.scan(len(mode) * (1 + len(templates)))
	for _, t := range templates {
		r.requireVouched(t.entry, "template")
	}
	// A template that did not compile has no modes and no needs, so none can be judged.
	for _, t := range templates {
		r.enter(t.source, nil)
	}
	r.frame = nil
	code := templates.definer(mode)
	switch {
	case code == nil:
		return nil, ErrNoMode
	case !e.Rights.Has(templates.needs(mode)):
		return nil, ErrForbidden
	}

	s := r.newScope(nil)
	for _, t := range templates {
		for _, preamble := range t.source.preambles {
			r.enter(t.source, nil)
			r.capture(preamble, s)
		}
	}
	if code == builtInTemplate {
		s = r.newScope(nil) // a preamble's names must not hide those that it calls
	}
	return r.perform(code, code.modes[mode], s), nil
}
