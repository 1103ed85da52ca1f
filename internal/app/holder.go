package app

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/nats-io/nats.go"
)

// Only the process that holds a data folder writes its read models. Others ask
// it over NATS. The answer is empty, or says what went wrong.
const (
	askPublish = "publish"
	// askReplace is followed by the name of a model that has been staged.
	askReplace = "replace "

	askTimeout = 10 * time.Minute
	// maxAsks is how many requests may wait for the holder.
	maxAsks = 64
)

func (a *App) holderSubject() string { return "cadre-holder." + a.broker.Holder.ID }

func (a *App) askHolder(ctx context.Context, request string) error {
	ctx, cancel := context.WithTimeout(ctx, askTimeout)
	defer cancel()
	answer, err := a.broker.JetStream.Conn().RequestWithContext(ctx, a.holderSubject(), []byte(request))
	if err != nil {
		return fmt.Errorf("the data folder is in use by %s, which did not answer; try again: %w", a.broker.Holder, err)
	}
	if len(answer.Data) > 0 {
		return errors.New(string(answer.Data))
	}
	return nil
}

func (a *App) answerOthers() error {
	asks := make(chan *nats.Msg, maxAsks)
	conn := a.broker.JetStream.Conn()
	if _, err := conn.ChanSubscribe(a.holderSubject(), asks); err != nil {
		return err
	}
	a.start(func(ctx context.Context) error {
		for {
			select {
			case <-ctx.Done():
				return nil
			case ask := <-asks:
				var answer []byte
				if err := a.answer(ctx, string(ask.Data)); err != nil {
					answer = []byte(err.Error())
				}
				_ = ask.Respond(answer) // the asker times out
			}
		}
	})
	return conn.Flush()
}

func (a *App) answer(ctx context.Context, request string) error {
	if model, ok := strings.CutPrefix(request, askReplace); ok {
		return a.replaceLive(ctx, model)
	} else if request != askPublish {
		return fmt.Errorf("%s does not know the request %q; it may be an older version", a.broker.Holder, request)
	}
	return a.Publish(ctx)
}
