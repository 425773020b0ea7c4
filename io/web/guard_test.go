package web

import (
	"crypto/tls"
	"encoding/base64"
	"fmt"
	"net/http"
	"strings"
	"testing"

	"ariete/agent"
	"ariete/io/config"
	"ariete/io/internal/testbed"
)

func basic(password string) string {
	return "Basic " + base64.StdEncoding.EncodeToString([]byte("operator:"+password))
}

// The refusal comes before the address is bound, so this opens no socket.
func TestAnAddressOffLoopbackNeedsAPassword(t *testing.T) {
	for _, address := range []string{":0", "0.0.0.0:0", "[::]:0", "192.0.2.1:0"} {
		server, err := Listen(Options{HTTP: config.HTTP{Listen: address}, Station: awkward()})
		if err == nil {
			_ = server.Close()
		}
		if err == nil || !strings.Contains(err.Error(), "needs a password") {
			t.Errorf("%s: got %v", address, err)
		}
	}
}

func TestThePasswordGuardsAllButTheHealthCheck(t *testing.T) {
	answers := http.HandlerFunc(func(http.ResponseWriter, *http.Request) {})
	s := serve(t, Options{HTTP: config.HTTP{Password: config.NewSecret("sésamo")}, Health: answers, Metrics: answers})
	for _, path := range []string{"", "static/page.js", "metrics", "api/v1/state", "api/v1/stream", "healthz/../api/v1/state"} {
		refusal := s.ask(http.MethodGet, path, "").expect(http.StatusUnauthorized, "password")
		if !strings.HasPrefix(refusal.header.Get("WWW-Authenticate"), "Basic") {
			t.Errorf("/%s does not make a browser ask for the password", path)
		}
	}
	s.post("alarms/acknowledge", `{"id": "x"}`).expect(http.StatusUnauthorized)
	s.get("state", "Authorization", basic("sesamo")).expect(http.StatusUnauthorized, "wrong")
	s.get("state", "Authorization", basic("sésamo")).expect(http.StatusOK)
	s.ask(http.MethodGet, "healthz", "").expect(http.StatusOK)
}

// untilLimited repeats a request, and says how many were let through before one was refused for its rate.
func untilLimited(t *testing.T, request func() reply) int {
	t.Helper()
	for n := range 20_000 {
		if r := request(); r.status == http.StatusTooManyRequests {
			if r.header.Get("Retry-After") == "" {
				t.Error("the refusal does not say when to try again")
			}
			return n
		}
	}
	t.Fatal("no request was refused")
	return 0
}

func TestWrongPasswordsRunOut(t *testing.T) {
	s := serve(t, Options{HTTP: config.HTTP{Password: config.NewSecret("right")}})
	if n := untilLimited(t, func() reply { return s.get("state", "Authorization", basic("wrong")) }); n < 10 || n > 30 {
		t.Errorf("%d guesses were allowed, want about 10", n)
	}
}

func TestReadsAndActionsHaveSeparateAllowances(t *testing.T) {
	s := serve(t, Options{})
	if n := untilLimited(t, func() reply { return s.get("alarms") }); n < 300 {
		t.Errorf("only %d reads were allowed", n)
	}
	// A script that reads too fast must not keep the operator from acknowledging.
	if n := untilLimited(t, func() reply { return s.post("alarms/acknowledge", `{"id": "x"}`) }); n < 50 {
		t.Errorf("only %d actions were allowed", n)
	}
}

func TestTheTableOfClientsIsBounded(t *testing.T) {
	var table clients
	first := table.find("[2001:db8::ffff]:1")
	for i := range 3 * maxClients {
		table.find(fmt.Sprintf("[2001:db8::%x]:1", i))
	}
	if len(table.byAddress) > maxClients+1 {
		t.Errorf("it holds %d clients", len(table.byAddress))
	}
	if table.find("[2001:db8::ffff]:2") != first {
		t.Error("a crowd of addresses gave a known one a new allowance")
	}
}

func TestOnlyTheAgentsOwnNamesAreAnswered(t *testing.T) {
	s := serve(t, Options{HTTP: config.HTTP{Hosts: []string{"Surge.plant.example"}}})
	for _, host := range []string{"localhost", "LOCALHOST.:8080", "127.0.0.1:1", "[::1]:8080", "surge.plant.example:443"} {
		s.get("state", "Host", host).expect(http.StatusOK)
	}
	for _, host := range []string{"rebound.example", "localhost.rebound.example:8080", "127.0.0.1.rebound.example", "plant.example"} {
		s.get("state", "Host", host).expect(http.StatusMisdirectedRequest, "http.hosts")
	}
}

func TestOtherSitesAreRefused(t *testing.T) {
	source := calmAgent(awkward())
	source.snapshot.Alarms = []agent.Alarm{{ID: "vapour.main"}}
	s := serve(t, Options{Agent: source})
	const body = `{"id": "vapour.main"}`
	for _, header := range [][]string{{"Origin", "https://other.example"}, {"Origin", "null"}, {"Sec-Fetch-Site", "cross-site"}, {"Sec-Fetch-Site", "same-site"}} {
		s.post("alarms/acknowledge", body, header...).expect(http.StatusForbidden)
	}
	s.post("alarms/acknowledge", body, "Content-Type", "text/plain").expect(http.StatusUnsupportedMediaType)
	s.get("alarms/acknowledge?id=vapour.main").expect(http.StatusMethodNotAllowed)
	if source.Snapshot().Alarms[0].Acknowledged {
		t.Error("a refused request acknowledged the alarm")
	}
	s.get("state", "Sec-Fetch-Site", "cross-site").expect(http.StatusForbidden)
	s.ask(http.MethodGet, "", "", "Sec-Fetch-Site", "cross-site", "Sec-Fetch-Dest", "iframe").expect(http.StatusForbidden)

	link := s.ask(http.MethodGet, "", "", "Sec-Fetch-Site", "cross-site", "Sec-Fetch-Dest", "document").expect(http.StatusOK)
	if policy := link.header.Get("Content-Security-Policy"); !strings.Contains(policy, "default-src 'self'") || !strings.Contains(policy, "frame-ancestors 'none'") {
		t.Errorf("the policy is %q", policy)
	}
	s.post("alarms/acknowledge", body, "Origin", strings.TrimSuffix(s.URL(), "/")).expect(http.StatusOK)
}

func TestLargeRequestsAreRefused(t *testing.T) {
	s := serve(t, Options{})
	s.post("alarms/acknowledge", `{"id": "`+strings.Repeat("x", maxBodyBytes)+`"}`).expect(http.StatusRequestEntityTooLarge)
	s.get("state", "Cookie", strings.Repeat("x", 2*maxHeaderBytes)).expect(http.StatusRequestHeaderFieldsTooLarge)
	s.get("state").expect(http.StatusOK)
}

func TestTLS(t *testing.T) {
	pki := testbed.Certificates(t)
	using := func(files config.TLS) *http.Client {
		return &http.Client{Transport: &http.Transport{TLSClientConfig: must(files.Config()), ForceAttemptHTTP2: true}}
	}
	refused := func(s *site) bool {
		response, err := s.client.Get(s.URL())
		if err == nil {
			_ = response.Body.Close()
		}
		return err != nil
	}

	s := serve(t, Options{HTTP: config.HTTP{TLS: config.TLS{Cert: pki.ServerCert, Key: pki.ServerKey}}})
	if !strings.HasPrefix(s.URL(), "https://") {
		t.Fatalf("the address is %s", s.URL())
	}
	s.client = using(config.TLS{CA: pki.CA})
	s.get("state").expect(http.StatusOK, `"verdict":"safe"`)
	s.subscribe().await("state")
	s.client = using(config.TLS{CA: pki.CA})
	old := s.client.Transport.(*http.Transport).TLSClientConfig
	old.MinVersion, old.MaxVersion = tls.VersionTLS10, tls.VersionTLS11
	if !refused(s) {
		t.Error("TLS 1.1 was accepted")
	}

	mutual := serve(t, Options{HTTP: config.HTTP{TLS: config.TLS{Cert: pki.ServerCert, Key: pki.ServerKey, CA: pki.CA}}})
	if mutual.client = using(config.TLS{CA: pki.CA}); !refused(mutual) {
		t.Error("a client without a certificate was let in")
	}
	mutual.client = using(config.TLS{CA: pki.CA, Cert: pki.ClientCert, Key: pki.ClientKey})
	mutual.get("state").expect(http.StatusOK)

	_, err := Listen(Options{HTTP: config.HTTP{Listen: "127.0.0.1:0", TLS: config.TLS{CA: pki.CA}}, Station: awkward()})
	if err == nil || !strings.Contains(err.Error(), "cert and key") {
		t.Errorf("a ca alone: got %v", err)
	}
}
