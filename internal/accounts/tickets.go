package accounts

import (
	"crypto/sha256"
	"encoding/hex"
	"strings"
)

// TicketDigest gives what the log knows of the secret in an invitation or a reset link, or "" for no secret.
func TicketDigest(secret string) string {
	if secret = strings.TrimSpace(secret); secret == "" {
		return ""
	}
	sum := sha256.Sum256([]byte(secret))
	return hex.EncodeToString(sum[:])
}

// ResetLink gives the address at which a secret resets a password, on the site at origin.
func ResetLink(origin, secret string) string { return origin + "/reset?ticket=" + secret }
