package octavia

import "cadre/internal/access"

// A scope holds the variables of a block, a call or a drawing.
type scope struct {
	outer     *scope
	variables []variable
}

type variable struct {
	name  string
	value value
}

func (r *run) newScope(outer *scope) *scope {
	r.allocate(objectBytes)
	return &scope{outer: outer}
}

// scopeFor gives a node a scope of its own only if it declares something.
func (r *run) scopeFor(n *node, outer *scope) *scope {
	if n.scoped {
		return r.newScope(outer)
	}
	return outer
}

func (r *run) declare(s *scope, name string, v value) {
	r.step(len(s.variables) / namesPerStep)
	if old := s.own(name); old != nil {
		old.value = v
		return
	}
	r.allocate(2 * itemBytes)
	s.variables = append(s.variables, variable{name, v})
}

func (s *scope) own(name string) *variable {
	for i := range s.variables {
		if s.variables[i].name == name {
			return &s.variables[i]
		}
	}
	return nil
}

// variable finds the innermost of that name, or gives nil. The pointer is good
// only until more code runs.
func (r *run) variable(s *scope, name string) (found *variable) {
	passed := 0
	for ; s != nil && found == nil; s = s.outer {
		passed += 1 + len(s.variables)
		found = s.own(name)
	}
	r.step(passed / namesPerStep)
	return found
}

// lookUp gives a name's meaning: a variable, else something built in, else a function entry.
func (r *run) lookUp(s *scope, name string) value {
	if v := r.variable(s, name); v != nil {
		return v.value
	}
	switch name {
	case "_args":
		return r.newList(0)
	case "_mode":
		return r.drawing.mode
	case "_now":
		return float64(r.request.Now.Unix())
	case "_posted":
		return r.drawing.posted
	case "_viewer":
		viewer := r.newRecord()
		r.setField(viewer, "id", float64(r.request.Viewer))
		r.setField(viewer, "name", r.userName(r.request.Viewer))
		r.setField(viewer, "signed_in", r.request.Viewer != access.Anonymous)
		return viewer
	}
	if b := builtins[name]; b != nil {
		return b
	}
	f := r.function(name)
	if f == nil {
		failHint("declare it with var, or check that a function has that title and may be run", "nothing is called %s", name)
	}
	return f
}
