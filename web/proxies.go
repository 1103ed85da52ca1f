package web

import (
	"fmt"
	"log/slog"
	"net/http"
	"net/netip"
	"slices"
	"strings"
	"sync"
)

// proxies is the networks whose X-Forwarded-For is believed.
type proxies struct {
	trusted []netip.Prefix
	logger  *slog.Logger
	warn    sync.Once
}

// newProxies takes addresses and networks.
func newProxies(given []string, logger *slog.Logger) (*proxies, error) {
	p := &proxies{logger: logger}
	for _, text := range given {
		if text = strings.TrimSpace(text); text == "" {
			continue
		}
		network, err := netip.ParsePrefix(text)
		if ip, single := netip.ParseAddr(text); single == nil {
			network = netip.PrefixFrom(ip.Unmap(), ip.Unmap().BitLen())
		} else if err != nil {
			return nil, fmt.Errorf("--trusted-proxies takes addresses and networks, such as 127.0.0.1,10.0.0.0/8, not %q", text)
		}
		p.trusted = append(p.trusted, network)
	}
	return p, nil
}

func (p *proxies) trusts(ip netip.Addr) bool {
	return slices.ContainsFunc(p.trusted, func(network netip.Prefix) bool { return network.Contains(ip) })
}

// client gives the address that a request came from: the last one that is not a trusted
// proxy's. Whatever stands before that in X-Forwarded-For is the client's own invention.
func (p *proxies) client(r *http.Request) netip.Addr {
	ip := addressIn(r.RemoteAddr)
	if !p.trusts(ip) {
		if forwarded(r) {
			p.warn.Do(func() {
				p.logger.Warn("a proxy seems to be in front, and is not trusted, so all its visitors share one address's limits; "+
					"if it is yours, name it in --trusted-proxies", "proxy", ip.String())
			})
		}
		return ip
	}
	for _, hop := range slices.Backward(strings.Split(strings.Join(r.Header.Values("X-Forwarded-For"), ","), ",")) {
		before := addressIn(strings.TrimSpace(hop))
		if !before.IsValid() {
			break
		}
		if ip = before; !p.trusts(ip) {
			break
		}
	}
	return ip
}

// inside reports whether a request came straight from this machine, a private network or a trusted proxy's host.
func (p *proxies) inside(r *http.Request) bool {
	ip := addressIn(r.RemoteAddr)
	return !forwarded(r) && (ip.IsLoopback() || ip.IsPrivate() || p.trusts(ip))
}

func forwarded(r *http.Request) bool {
	return r.Header["X-Forwarded-For"] != nil || r.Header["Forwarded"] != nil || r.Header["X-Real-Ip"] != nil
}

// addressIn reads an address with or without a port. It gives the zero value for anything else.
func addressIn(text string) netip.Addr {
	ip, err := netip.ParseAddr(text)
	if err != nil {
		withPort, _ := netip.ParseAddrPort(text)
		ip = withPort.Addr()
	}
	return ip.Unmap().WithZone("")
}
