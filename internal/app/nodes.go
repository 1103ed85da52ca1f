package app

import (
	"context"
	"crypto/rand"
	"crypto/sha256"
	"errors"
	"fmt"
	"net/url"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"cadre/commands"
	"cadre/internal/access"
	"cadre/internal/fault"
	"cadre/internal/streams"
	"cadre/projections/entries"
)

// The bucket in which nodes agree on things that no backup needs, and its keys.
const (
	nodesBucket = "cadre-nodes"
	setupKey    = "setup"
	feederKey   = "audit-feeder."
)

// setupPause is how long to wait for the token that another node is storing.
const setupPause = 50 * time.Millisecond

// prepareAdmin sees to it that a site with no admin gets one: from the password
// now, or through the set-up token that it returns.
func (a *App) prepareAdmin(ctx context.Context, password string) (setupToken string, err error) {
	var done bool
	if err := a.Entries.Read(ctx, access.Anonymous, func(v *entries.View) (err error) {
		done, err = v.HasAdmin()
		return err
	}); err != nil {
		return "", err
	} else if done {
		return "", a.forgetSetupToken(ctx)
	}
	if password == "" {
		return a.setupToken(ctx)
	}
	login, err := a.accounts.StorePassword(ctx, password)
	if err != nil {
		return "", fmt.Errorf("CADRE_ADMIN_PASSWORD: %w", err)
	}
	_, err = a.Committer.Do(ctx, commands.Request{Command: commands.Register{Name: "admin", Login: login, FirstAdmin: true}})
	if fault.Is(err, fault.Conflict) { // another node was quicker
		err = a.accounts.DiscardPassword(ctx, login)
	}
	return "", errors.Join(err, a.Settle(ctx))
}

// setupToken gives the token of whichever node made one first.
func (a *App) setupToken(ctx context.Context) (string, error) {
	for ; ; time.Sleep(setupPause) {
		stored, err := a.nodes.Get(ctx, setupKey)
		if err == nil {
			return string(stored.Value()), nil
		} else if errors.Is(err, jetstream.ErrKeyNotFound) {
			_, err = a.nodes.Create(ctx, setupKey, []byte(rand.Text()))
		}
		if err != nil && !streams.Conflict(err) {
			return "", fmt.Errorf("share the set-up link: %w", err)
		}
	}
}

// forgetSetupToken keeps a link in an old log from ever working again.
func (a *App) forgetSetupToken(ctx context.Context) error {
	_, err := a.nodes.Get(ctx, setupKey)
	if errors.Is(err, jetstream.ErrKeyNotFound) {
		return nil
	}
	return a.nodes.Purge(ctx, setupKey)
}

// auditLease gives what lets one node at a time feed ClickHouse, or nil if no other node could.
func (a *App) auditLease() func(context.Context, func(context.Context)) {
	target, err := url.Parse(a.opts.ClickHouse)
	if a.opts.ClickHouse == "" || a.broker.Embedded() || err != nil {
		return nil
	}
	// Nodes that are given different databases feed one each.
	key := fmt.Sprintf("%s%x", feederKey, sha256.Sum256([]byte(target.Host+target.Path)))
	lease := streams.Lease{Bucket: a.nodes, Key: key, Holder: a.broker.Holder.ID}
	return func(ctx context.Context, feed func(context.Context)) {
		lease.Hold(ctx, func(ctx context.Context) {
			a.opts.Logger.Info("this node now feeds ClickHouse")
			feed(ctx)
		})
	}
}
