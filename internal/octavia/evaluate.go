package octavia

// A flow is how a statement ended.
type flow uint8

const (
	onward flow = iota
	broke
	continued
	returned
)

// execute runs a node as a statement, which prints its value.
func (r *run) execute(n *node, s *scope) flow {
	r.step(1)
	r.frame.offset = n.offset
	switch n.kind {
	case literalNode:
		r.print(n.value)
	case textNode:
		r.outMarkup()
		return r.sequence(n, s)
	case blockNode:
		return r.sequence(n, s)
	case varNode:
		r.declare(s, n.text, r.evaluate(n.children[0], s))
	case assignNode, postfixNode:
		r.assign(n, s)
	case ifNode:
		return r.branch(n.children, s)
	case loopNode:
		return r.loop(n, r.scopeFor(n, s))
	case returnNode:
		r.returned = r.evaluate(n.children[0], s)
		return returned
	case breakNode:
		return broke
	case continueNode:
		return continued
	default:
		v := r.evaluate(n, s)
		r.frame.offset = n.offset
		r.print(v)
	}
	return onward
}

func (r *run) sequence(n *node, outer *scope) flow {
	s := r.scopeFor(n, outer)
	for _, child := range n.children {
		if ending := r.execute(child, s); ending != onward {
			return ending
		}
	}
	return onward
}

func (r *run) branch(rest []*node, s *scope) flow {
	for ; len(rest) >= 2; rest = rest[2:] {
		if truthy(r.evaluate(rest[0], s)) {
			return r.execute(rest[1], s)
		}
	}
	if len(rest) == 1 {
		return r.execute(rest[0], s)
	}
	return onward
}

func (r *run) loop(n *node, s *scope) flow {
	start, test, step, body := n.children[0], n.children[1], n.children[2], n.children[3]
	if _, ending := r.capture(start, s); ending != onward {
		return ending
	}
	for ; truthy(r.evaluate(test, s)); r.evaluate(step, s) {
		switch r.execute(body, s) {
		case broke:
			return onward
		case returned:
			return returned
		}
	}
	return onward
}

// evaluate gives a node's value. That of a statement is what it prints.
func (r *run) evaluate(n *node, s *scope) value {
	r.step(1)
	r.frame.offset = n.offset
	switch n.kind {
	case constantNode:
		return n.value
	case nameNode:
		return r.lookUp(s, n.text)
	case fieldNode:
		return r.currentField(n.text)
	case thisNode:
		return r.currentRecord()
	case functionNode:
		r.allocate(objectBytes)
		return &closure{n, s, r.frame.source}
	case callNode:
		return r.evaluateCall(n, s)
	case indexNode:
		container, key := r.evaluate(n.children[0], s), r.evaluate(n.children[1], s)
		r.frame.offset = n.offset
		return r.item(container, key)
	case unaryNode:
		operand := r.evaluate(n.children[0], s)
		if n.text == "!" {
			return !truthy(operand)
		}
		r.frame.offset = n.offset
		return r.operate("-", 0.0, operand)
	case chainNode:
		return r.chain(n, s)
	case assignNode, postfixNode:
		return r.assign(n, s)
	}
	printed, ending := r.capture(n, s)
	if ending != onward {
		failHint("make it a statement of its own", "return, break and continue cannot leave a value half made")
	}
	return printed
}

func (r *run) chain(n *node, s *scope) value {
	result := r.evaluate(n.children[0], s)
	for _, operand := range n.children[1:] {
		if n.text == "&&" || n.text == "||" {
			if truthy(result) == (n.text == "||") {
				break
			}
			result = r.evaluate(operand, s)
			continue
		}
		right := r.evaluate(operand, s)
		r.frame.offset = n.offset
		result = r.operate(n.text, result, right)
	}
	return result
}

func (r *run) assign(n *node, s *scope) value {
	target := n.children[0]
	var container, key, old value
	if target.kind == indexNode {
		container, key = r.evaluate(target.children[0], s), r.evaluate(target.children[1], s)
		r.frame.offset = target.offset
		old = r.item(container, key)
	} else if v := r.variable(s, target.text); v != nil {
		old = v.value
	} else {
		r.frame.offset = target.offset
		failHint("write var "+target.text+" first", "%s has not been declared", target.text)
	}

	v := r.evaluate(n.children[1], s)
	r.frame.offset = n.offset
	if n.text != "" {
		v = r.operate(n.text, old, v)
	}
	if target.kind == indexNode {
		r.setItem(container, key, v)
	} else {
		r.variable(s, target.text).value = v
	}
	if n.kind == postfixNode {
		return old
	}
	return v
}
