package octavia

import "cadre/internal/access"

type nodeKind uint8

// The kinds of node, with what their children are.
const (
	constantNode nodeKind = iota
	literalNode           // HTML, in value
	textNode              // literals and statements
	blockNode             // statements
	nameNode
	fieldNode    // $_name
	thisNode     // @_this
	functionNode // parameters, then the body
	callNode     // the function, then arguments
	indexNode    // the container and the key, also for a.b
	unaryNode    // the operand
	chainNode    // two or more operands of one operator
	assignNode   // the target and the value; text is the operator of +=, or empty
	postfixNode  // the same for a++, whose value is the old one
	varNode      // the value
	ifNode       // pairs of test and branch, then perhaps an else
	loopNode     // start, test, step and body
	returnNode   // the value
	breakNode
	continueNode
)

// A node is a piece of syntax. It never changes once parsed, so runs share it.
type node struct {
	kind nodeKind
	// scoped says that it declares variables, and usesArgs that a function mentions _args.
	scoped, usesArgs bool
	offset           int
	text             string
	value            value
	children         []*node
}

// A program is a compiled body, or the first mistake in it.
type program struct {
	text  string
	nodes int

	main      *node // of a script or function
	modes     map[string]*node
	preambles []*node
	needs     map[string]access.Rights
	tabs      []string

	mistake   *failure
	mistakeAt int
}

// bytes counts the text twice, for the strings and literals cut from it.
func (p *program) bytes() int { return entryBytes + 2*len(p.text) + nodeBytes*p.nodes }
