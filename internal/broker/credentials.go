package broker

import (
	"errors"
	"fmt"
	"net/url"
	"os"
	"path/filepath"
	"strings"

	"github.com/nats-io/nats.go"
)

// Credentials say how to sign in to outside servers, and how to trust them. All are optional.
type Credentials struct {
	Token    string `json:"token,omitempty"`
	User     string `json:"user,omitempty"`
	Password string `json:"password,omitempty"`
	// The rest are paths: of a NATS .creds file, and of PEM files for TLS.
	File string `json:"file,omitempty"`
	CA   string `json:"ca,omitempty"`
	Cert string `json:"cert,omitempty"`
	Key  string `json:"key,omitempty"`
}

// locate checks the files and makes their paths absolute, for commands that join from another folder.
func (c *Credentials) locate() error {
	for flag, path := range map[string]*string{"--nats-creds": &c.File, "--nats-ca": &c.CA, "--nats-cert": &c.Cert, "--nats-key": &c.Key} {
		if *path == "" {
			continue
		}
		// The value is not shown, since it may be the secret itself.
		if _, err := os.Stat(*path); err != nil {
			return fmt.Errorf("%s must be the path of a file: %w", flag, errors.Unwrap(err))
		}
		var err error
		if *path, err = filepath.Abs(*path); err != nil {
			return err
		}
	}
	return nil
}

func (c Credentials) options() (how []nats.Option, err error) {
	switch {
	case (c.User == "") != (c.Password == ""):
		return nil, errors.New("--nats-user and --nats-password go together")
	case (c.Cert == "") != (c.Key == ""):
		return nil, errors.New("--nats-cert and --nats-key go together")
	}
	how = append(how, nats.Token(c.Token), nats.UserInfo(c.User, c.Password))
	if c.File != "" {
		how = append(how, nats.UserCredentials(c.File))
	}
	if c.CA != "" {
		how = append(how, nats.RootCAs(c.CA))
	}
	if c.Cert != "" {
		how = append(how, nats.ClientCert(c.Cert, c.Key))
	}
	return how, nil
}

// hostsOf gives a list of addresses without their secrets. It refuses a list in which
// part of a secret might be taken for a host, and so turn up in an error or at a resolver.
func hostsOf(addresses string) (string, error) {
	var hosts []string
	for address := range strings.SplitSeq(addresses, ",") {
		if address = strings.TrimSpace(address); address == "" {
			continue
		} else if !strings.Contains(address, "://") {
			address = "nats://" + address
		}
		parsed, err := url.Parse(address)
		if err != nil || parsed.Host == "" || strings.Contains(addresses, "@") && parsed.User == nil ||
			strings.Contains(parsed.Path+parsed.RawQuery+parsed.Fragment, "@") {
			return "", errors.New("--nats must be addresses such as nats://host:4222, with commas between them. " +
				"Put a secret in all or none of them, percent-encoded, or use --nats-token or --nats-password")
		}
		hosts = append(hosts, parsed.Host)
	}
	if len(hosts) == 0 {
		return "", errors.New("--nats names no server")
	}
	return strings.Join(hosts, ","), nil
}
