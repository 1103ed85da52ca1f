package octavia

// A closure is a function written in code, with the variables around it.
type closure struct {
	node   *node
	scope  *scope
	source *source
}

func (r *run) evaluateCall(n *node, s *scope) value {
	f := r.evaluate(n.children[0], s)
	r.allocate((len(n.children) - 1) * itemBytes / 2)
	args := make([]value, len(n.children)-1)
	for i, arg := range n.children[1:] {
		args[i] = r.evaluate(arg, s)
	}
	r.frame.offset = n.offset
	return r.apply(f, args...)
}

// apply calls a function with the authority of the current drawing.
func (r *run) apply(f value, args ...value) (result value) {
	r.step(1)
	r.calls++
	r.within(r.calls, maxCalls, "calls within calls")
	caller := r.frame
	switch f := f.(type) {
	case *builtin:
		result = f.invoke(r, args)
	case *closure:
		last := len(f.node.children) - 1
		s := r.newScope(f.scope)
		for i, parameter := range f.node.children[:last] {
			r.declare(s, parameter.text, argument(args, i))
		}
		if f.node.usesArgs {
			r.declare(s, "_args", r.listOf(args))
		}
		r.enter(f.source, caller)
		result = r.callBody(f.node.children[last], s)
	case *source:
		s := r.newScope(nil)
		r.declare(s, "_args", r.listOf(args))
		r.enter(f, caller)
		result = r.callBody(f.main, s)
	default:
		failHint("a variable hides a function of the same name", "%s cannot be called", aKindOf(f))
	}
	r.frame = caller
	r.calls--
	return result
}

// callBody gives what a function returns, or else what it printed.
func (r *run) callBody(body *node, s *scope) value {
	printed, ending := r.capture(body, s)
	if ending == returned {
		return r.returned
	}
	return printed
}

func argument(args []value, i int) value {
	if i < len(args) {
		return args[i]
	}
	return nil
}
