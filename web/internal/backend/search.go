package backend

import (
	"context"
	"strings"

	"cadre/internal/throttle"
	"cadre/projections/entries"
	"cadre/projections/search"
)

// SearchBy searches as a view's user, for the entries of the author of that name if one is given.
func (b *Backend) SearchBy(ctx context.Context, v *entries.View, author string, q search.Query) (search.Page, error) {
	if err := b.Spend(ctx, throttle.Search); err != nil {
		return search.Page{}, err
	}
	if strings.TrimSpace(author) != "" {
		user, err := v.UserNamed(author)
		if err != nil {
			return search.Page{}, err
		}
		q.Author = user.ID
	}
	return b.Search.Search(ctx, v, q)
}
