package accounts

import (
	"context"
	"crypto/rand"
	"crypto/subtle"
	"encoding/base64"
	"errors"
	"fmt"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/nats-io/nats.go/jetstream"
	"golang.org/x/crypto/argon2"
	"golang.org/x/text/unicode/norm"

	"cadre/internal/fault"
)

const (
	minPassword = 8    // characters
	maxPassword = 1024 // bytes
	// maxHashing is how many passwords are hashed at once, since each takes 19 MiB.
	maxHashing = 2
	// maxHashQueue is how many may be hashed or waiting: a few seconds' work. Any more are asked to come back after hashPause.
	maxHashQueue = 256
	hashPause    = 5 * time.Second
	saltBytes    = 16
	keyBytes     = 32
)

// cost is Argon2id's settings. Each hash records its own, so they can be raised.
type cost struct {
	memory, passes uint32
	lanes          uint8
}

var currentCost = cost{memory: 19 << 10, passes: 2, lanes: 1}

const hashFormat = "$argon2id$v=19$m=%d,t=%d,p=%d$%s"

var errWrongPassword = fault.New(fault.Unauthorized, "the name or the password is wrong")

// StorePassword hashes a new password and gives the key that it is stored under.
// The hash is stored before the event that names it, so that a crash between
// the two cannot leave an account without one.
func (a *Accounts) StorePassword(ctx context.Context, password string) (login string, err error) {
	if utf8.RuneCountInString(password) < minPassword || len(password) > maxPassword {
		return "", fault.New(fault.Invalid, "a password must have at least %d characters and at most %d bytes", minPassword, maxPassword)
	}
	salt := make([]byte, saltBytes)
	_, _ = rand.Read(salt)
	key, err := a.derive(ctx, password, salt, currentCost)
	if err != nil {
		return "", err
	}
	encode := base64.RawStdEncoding.EncodeToString
	hash := fmt.Appendf(nil, hashFormat, currentCost.memory, currentCost.passes, currentCost.lanes, encode(salt)+"$"+encode(key))
	login = rand.Text()
	if _, err := a.passwords.Create(ctx, login, hash); err != nil {
		return "", unreachable(err)
	}
	return login, nil
}

// DiscardPassword removes a hash that no account came to use.
func (a *Accounts) DiscardPassword(ctx context.Context, login string) error {
	return a.passwords.Purge(ctx, login)
}

// CheckPassword compares a password with the hash under login, which may be empty.
func (a *Accounts) CheckPassword(ctx context.Context, login, password string) error {
	if login == "" || len(password) > maxPassword {
		return errWrongPassword
	}
	stored, err := a.passwords.Get(ctx, login)
	if errors.Is(err, jetstream.ErrKeyNotFound) {
		return errWrongPassword
	} else if err != nil {
		return unreachable(err)
	}
	c, salt, want, err := parseHash(string(stored.Value()))
	if err != nil {
		return err
	}
	got, err := a.derive(ctx, password, salt, c)
	if err == nil && subtle.ConstantTimeCompare(got, want) != 1 {
		return errWrongPassword
	}
	return err
}

func parseHash(hash string) (c cost, salt, key []byte, err error) {
	var rest string
	_, scanErr := fmt.Sscanf(hash, hashFormat, &c.memory, &c.passes, &c.lanes, &rest)
	saltText, keyText, _ := strings.Cut(rest, "$")
	salt, saltErr := base64.RawStdEncoding.DecodeString(saltText)
	key, keyErr := base64.RawStdEncoding.DecodeString(keyText)
	if errors.Join(scanErr, saltErr, keyErr) != nil || c.passes == 0 || c.lanes == 0 {
		return c, nil, nil, errors.New("a stored password hash cannot be read")
	}
	return c, salt, key, nil
}

// derive normalises the password, since keyboards differ in how they send accents.
func (a *Accounts) derive(ctx context.Context, password string, salt []byte, c cost) ([]byte, error) {
	defer a.hashQueue.Add(-1)
	if a.hashQueue.Add(1) > maxHashQueue {
		return nil, fault.Later(hashPause, fault.Unavailable, "at most %d passwords may wait to be checked", maxHashQueue)
	}
	if err := a.hashing.Acquire(ctx, 1); err != nil {
		return nil, fault.Wrap(err, fault.Unavailable, "the server is too busy to check a password")
	}
	defer a.hashing.Release(1)
	return argon2.IDKey([]byte(norm.NFKC.String(password)), salt, c.passes, c.memory, c.lanes, keyBytes), nil
}
