package web

import (
	"crypto/sha256"
	"crypto/subtle"
	"net"
	"net/http"
	"net/netip"
	"os"
	"strings"
	"sync"
	"time"

	"golang.org/x/time/rate"

	"ariete/io/config"
)

const maxBodyBytes = 16 << 10

// guard stands before every handler.
type guard struct {
	next        http.Handler
	hosts       map[string]bool
	password    *[sha256.Size]byte // nil for none
	crossOrigin *http.CrossOriginProtection
	clients     clients
}

func newGuard(settings config.HTTP, local bool, next http.Handler) *guard {
	g := &guard{next: next, hosts: map[string]bool{}, crossOrigin: http.NewCrossOriginProtection()}
	names := append([]string{"localhost", settings.Listen}, settings.Hosts...)
	if own, err := os.Hostname(); err == nil && !local {
		names = append(names, own)
	}
	for _, name := range names {
		g.hosts[hostName(name)] = true
	}
	if password := settings.Password.Reveal(); password != "" {
		g.password = new(sha256.Sum256([]byte(password)))
	}
	return g
}

func (g *guard) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	header := w.Header()
	header.Set("Content-Security-Policy", "default-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'")
	header.Set("X-Content-Type-Options", "nosniff")
	header.Set("Referrer-Policy", "same-origin")
	header.Set("Cross-Origin-Resource-Policy", "same-origin")
	header.Set("Cache-Control", "no-store")
	if refusal := g.check(r); refusal != nil {
		if refusal.status == http.StatusUnauthorized {
			header.Set("WWW-Authenticate", `Basic realm="Ariete", charset="UTF-8"`)
		}
		refusal.write(w)
		return
	}
	r.Body = http.MaxBytesReader(w, r.Body, maxBodyBytes)
	g.next.ServeHTTP(w, r)
}

// check refuses another site's requests before it counts them, so that they cannot use up the operator's allowance.
func (g *guard) check(r *http.Request) *problem {
	if !g.knowsHost(r.Host) {
		return refuse(http.StatusMisdirectedRequest, "this is not a name of the agent; add it to http.hosts in the station file")
	}
	if g.crossOrigin.Check(r) != nil || embeddedElsewhere(r) {
		return refuse(http.StatusForbidden, "requests from other sites are refused")
	}
	if r.URL.Path == "/healthz" {
		return nil
	}
	client := g.clients.find(r.RemoteAddr)
	if refusal := g.authenticate(r, client); refusal != nil {
		return refusal
	}
	allowance := client.reads
	if r.Method != http.MethodGet && r.Method != http.MethodHead {
		allowance = client.actions
	}
	if !strings.HasPrefix(r.URL.Path, "/static/") && !allowance.Allow() {
		return refuse(http.StatusTooManyRequests, "too many requests; try again in a moment")
	}
	return nil
}

// knowsHost stops DNS rebinding, in which another site's name is pointed at this address. That needs a
// name, so any IP address will do.
func (g *guard) knowsHost(host string) bool {
	name := hostName(host)
	_, err := netip.ParseAddr(name)
	return err == nil || name != "" && g.hosts[name]
}

func hostName(host string) string {
	if name, _, err := net.SplitHostPort(host); err == nil {
		host = name
	}
	return strings.ToLower(strings.TrimSuffix(strings.Trim(host, "[]"), "."))
}

// embeddedElsewhere says whether a browser made the request for another site's page. A link to the page itself is allowed.
func embeddedElsewhere(r *http.Request) bool {
	site := r.Header.Get("Sec-Fetch-Site")
	followsLink := r.URL.Path == "/" && r.Header.Get("Sec-Fetch-Dest") == "document"
	return (site == "cross-site" || site == "same-site") && !followsLink
}

func (g *guard) authenticate(r *http.Request, client *client) *problem {
	if g.password == nil {
		return nil
	}
	_, password, given := r.BasicAuth()
	if !given {
		return refuse(http.StatusUnauthorized, "the password is needed, with any user name")
	}
	digest := sha256.Sum256([]byte(password))
	client.guessing.Lock()
	defer client.guessing.Unlock()
	// A client out of guesses is refused the right password too, or the refusal would tell it which that was.
	if client.guesses.Tokens() < 1 {
		return refuse(http.StatusTooManyRequests, "too many wrong passwords; try again in a few seconds")
	}
	if subtle.ConstantTimeCompare(digest[:], g.password[:]) != 1 {
		client.guesses.Allow()
		return refuse(http.StatusUnauthorized, "the password is wrong")
	}
	return nil
}

// client holds the allowances of one address.
type client struct {
	reads, actions, guesses *rate.Limiter
	guessing                sync.Mutex
	seen                    time.Time
}

// clients is a table of bounded size.
type clients struct {
	mu        sync.Mutex
	byAddress map[string]*client
}

const maxClients = 1024

func (c *clients) find(remote string) *client {
	address := hostName(remote)
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.byAddress == nil {
		c.byAddress = map[string]*client{}
	}
	if c.byAddress[address] == nil && len(c.byAddress) >= maxClients {
		for known, client := range c.byAddress {
			if time.Since(client.seen) > time.Minute { // its allowances are whole again
				delete(c.byAddress, known)
			}
		}
		if len(c.byAddress) >= maxClients {
			address = "" // the rest share one allowance
		}
	}
	if c.byAddress[address] == nil {
		c.byAddress[address] = &client{
			reads:   rate.NewLimiter(50, 300),
			actions: rate.NewLimiter(5, 50),
			guesses: rate.NewLimiter(rate.Every(5*time.Second), 10),
		}
	}
	c.byAddress[address].seen = time.Now()
	return c.byAddress[address]
}
