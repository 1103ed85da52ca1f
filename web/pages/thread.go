package pages

import (
	"fmt"
	"slices"

	"cadre/events"
	"cadre/internal/fault"
	"cadre/projections/activity"
	"cadre/projections/entries"
)

// maxDepth is the deepest level that is indented further than the one above.
// Replies below it name their parent instead.
const maxDepth = 6

func (page *entryPage) asThread(s scene, w window, survey surveyor) error {
	page.Template = "thread"
	thread, err := s.thread(maxNesting)
	if err != nil {
		return err
	}
	page.Root.Reply = thread != s.entry.ID
	if err := page.list(s, entries.Thread, w); err != nil {
		return err
	}
	if err := page.nest(s); err != nil {
		return err
	}
	if !s.lens.Frozen() {
		if page.First != "" && len(page.Posts) > 0 {
			page.Previous = entryPath(s.entry.ID, fmt.Sprint("?before=", page.Posts[0].ID))
		}
		if page.Next != "" {
			page.Last = entryPath(s.entry.ID, "?before=0")
		}
		if err := survey(func(a *activity.View) error { return page.addActivity(s, a, w) }); err != nil {
			return err
		}
	}
	return page.offerForm(s, reply)
}

func (page *entryPage) addActivity(s scene, a *activity.View, w window) (err error) {
	if page.Conversation, err = conversationOf(a, s.entry.ID); err != nil {
		return err
	}
	if page.Activity, err = a.Thread(s.entry.ID); err != nil || !page.Activity.Unread {
		return err
	}
	return page.noteUnread(a, s.view.Seq, w)
}

// Replies heads the list.
func (page entryPage) Replies() string {
	if page.Activity.Replies <= 0 {
		return "Replies"
	}
	return row{Activity: &page.Activity}.Replies()
}

// MaxDepth tells the script where indenting stops.
func (entryPage) MaxDepth() int { return maxDepth }

// nest gives each reply its depth, from readable entries only.
func (page *entryPage) nest(s scene) error {
	placed := map[events.EntryID]*post{page.Root.ID: &page.Root}
	for i := range page.Posts {
		p := &page.Posts[i]
		p.Reply = true
		if parent, ok := placed[p.Parent]; ok {
			if p.Depth = min(parent.Depth+1, maxDepth); parent.Depth == maxDepth {
				p.Answers = parent.Name()
			}
			placed[p.ID] = p
			continue
		}

		path, err := s.pathOf(p.Entry)
		if err != nil {
			return err
		}
		if root := slices.Index(path, page.Root.ID); root >= 0 {
			path = path[:root]
		}
		if len(path) > 0 {
			p.Depth, p.Answers = min(len(path)+1, maxDepth), "an earlier post"
		} else {
			p.Depth, p.Orphan = depthOfNext(page.Posts[i+1:], placed), true
		}
		placed[p.ID] = p
	}
	return nil
}

// pathOf gives up to maxDepth of an entry's ancestors at the scene's position,
// nearest first. It stops short of the first that the viewer cannot see.
func (s scene) pathOf(e entries.Entry) (path []events.EntryID, err error) {
	if s.lens.At == 0 {
		return s.view.Path(e.ID, maxDepth)
	}
	for len(path) < maxDepth {
		if e, err = s.view.Entry(e.Parent, s.lens.At); fault.Is(err, fault.NotFound) || e.Deleted {
			break
		} else if err != nil {
			return nil, err
		}
		path = append(path, e.ID)
	}
	return path, nil
}

// depthOfNext gives the depth of the first reply to a post that is already
// placed. An orphan stands level with it, so that it does not seem to be its parent.
func depthOfNext(later []post, placed map[events.EntryID]*post) int {
	for _, p := range later {
		if parent, ok := placed[p.Parent]; ok {
			return min(parent.Depth+1, maxDepth)
		}
	}
	return 1
}
