package octavia

import "fmt"

// The limits of one run, shared with all that it calls and draws.
const (
	maxSteps        = 2_000_000
	maxMemory       = 32 << 20 // bytes allocated; nothing is given back
	maxCalls        = 200      // calls within calls
	maxDrawings     = 50       // entries drawn within entries
	maxTemplates    = 16       // a template and its ancestors
	maxValueDepth   = 100      // lists and records within others, when printed or compared
	maxOutput       = 4 << 20  // bytes
	maxReads        = 10_000
	maxWrites       = 100
	maxWrittenBytes = 4 << 20
)

// The limits of one body, and of the cache.
const (
	maxNesting    = 100
	maxNodes      = 100_000
	maxName       = 64 // bytes
	maxCacheBytes = 32 << 20
)

// maxMarkdown bounds one text for markdown, in bytes, to the size of a body. The renderer's
// working memory is not counted in maxMemory, so it must be no more than a plain entry takes.
const maxMarkdown = 512 << 10

// maxElements bounds the nesting of HTML. Deeper tags are dropped, and their text kept.
const maxElements = 200

// What things cost. A step is about the work of evaluating one node.
const (
	bytesScannedPerStep = 16
	bytesMatchedPerStep = 4 // by a pattern, or a character at a time
	bytesCopiedPerStep  = 64
	readerSteps         = 32  // starting to read HTML
	namesPerStep        = 8   // variables or open elements passed in a search
	markdownSteps       = 100 // and one for each byte
	searchReads         = 100 // locate or search, besides the entries found
	stepsPerCheck       = 4096

	itemBytes   = 32 // in a list, a scope or markup
	objectBytes = 64 // a list, record, function, scope or markup, while empty
	fieldBytes  = 80
	nodeBytes   = 96
	tokenBytes  = 96
	entryBytes  = 320 // besides its text
)

// A budget is what a run has used.
type budget struct {
	steps, nextCheck, memory, reads, writes, written int
}

func (r *run) step(n int) {
	r.used.steps += n
	if r.used.steps >= r.used.nextCheck {
		r.within(r.used.steps, maxSteps, "steps")
		r.used.nextCheck = min(r.used.steps+stepsPerCheck, maxSteps+1)
		r.checkContext()
	}
}

// scan pays for looking through n bytes.
func (r *run) scan(n int) { r.step(n / bytesScannedPerStep) }

// allocate pays for n bytes. Where n can be large, it comes before the allocation.
func (r *run) allocate(n int) {
	r.used.memory += n
	r.within(r.used.memory, maxMemory, "bytes of memory")
	r.step(n / bytesCopiedPerStep)
}

func (r *run) read(n int) {
	r.used.reads += n
	r.within(r.used.reads, maxReads, "reads")
	r.checkContext()
}

func (r *run) checkContext() { must(r.ctx.Err()) }

// within ends the whole run if used is past the limit.
func (r *run) within(used, limit int, unit string) {
	if used > limit {
		panic(&failure{message: fmt.Sprintf("the run passed its limit of %d %s", limit, unit), public: true, fatal: true})
	}
}
