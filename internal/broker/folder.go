package broker

import (
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"time"

	"github.com/gofrs/flock"
)

const (
	lockFile   = "lock"
	holderFile = "running.json"
	// holderWait is how long the folder's holder may take to start and announce itself.
	holderWait = 10 * time.Second
	holderPoll = 50 * time.Millisecond
)

var errInUse = errors.New("the data folder is in use")

// folder is a data folder that this process holds. Two NATS servers on one
// store would both acknowledge the same sequence and lose an event.
type folder struct {
	path string
	lock *flock.Flock
}

// Holder tells other processes who holds the folder, and how to reach its servers.
type Holder struct {
	// ID is new each time that the folder is taken.
	ID          string      `json:"id"`
	PID         int         `json:"pid"`
	Command     string      `json:"command"`
	NATS        string      `json:"nats"`
	Credentials Credentials `json:"credentials,omitzero"`
	ClickHouse  string      `json:"clickhouse,omitempty"`
}

func (h Holder) String() string { return fmt.Sprintf(`"cadre %s" (process %d)`, h.Command, h.PID) }

func takeFolder(path string) (*folder, error) {
	if err := os.MkdirAll(path, 0o700); err != nil {
		return nil, fmt.Errorf("make the data folder: %w", err)
	}
	lock := flock.New(filepath.Join(path, lockFile))
	taken, err := lock.TryLock()
	if err != nil {
		return nil, fmt.Errorf("lock the data folder: %w", err)
	}
	if !taken {
		return nil, errInUse
	}
	f := &folder{path, lock}
	// A process that was killed leaves its announcement behind.
	if err := f.retract(); err != nil {
		return nil, errors.Join(err, lock.Unlock())
	}
	return f, nil
}

func (f *folder) announce(h Holder) error {
	data, err := json.Marshal(h)
	if err != nil {
		return err
	}
	return os.WriteFile(filepath.Join(f.path, holderFile), data, 0o600)
}

func (f *folder) retract() error {
	if err := os.Remove(filepath.Join(f.path, holderFile)); !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	return nil
}

func (f *folder) release() error { return errors.Join(f.retract(), f.lock.Unlock()) }

func readHolder(path string) (Holder, error) {
	for deadline := time.Now().Add(holderWait); ; time.Sleep(holderPoll) {
		var h Holder
		data, err := os.ReadFile(filepath.Join(path, holderFile))
		if err == nil {
			err = json.Unmarshal(data, &h)
		}
		if err == nil || time.Now().After(deadline) {
			return h, err
		}
	}
}
