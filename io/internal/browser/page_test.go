//go:build integration

package browser

import (
	"fmt"
	"io"
	"log"
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"os"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"ariete/io/internal/testbed"
)

const awkwardStation = "../../web/testdata/awkward.yaml"

func (b *tab) showTab(name string) {
	b.t.Helper()
	b.click(fmt.Sprintf("nav [href='#%s']", name))
	b.until("!$('#view-%s').hidden", name)
}

// looksLost checks that no figure is left standing, and no line.
func (b *tab) looksLost() {
	b.t.Helper()
	b.reads("#verdict", "NO CONNECTION")
	b.reads("#margin .big", "—")
	b.until("!$('#view-live .plot .grade') && document.title.includes('NO CONNECTION')")
}

func TestAFastClosureInTheDemo(t *testing.T) {
	b, address := newTab(t), testbed.FreeAddress(t)
	demo := testbed.Ariete(t, "demo", "--no-tour", "--listen", address)
	demo.WaitFor(patience, "http://"+address+"/")
	b.open("http://" + address)
	b.reads("#verdict", "SAFE")
	b.reads("#margin .big", "20.1 m") // 10 m of water over the pipe at the hilltop, and 10.1 m of vacuum
	b.set("#units", "bar")
	b.reads("#margin .big", "1.97 bar")

	b.showTab("what-if")
	for seconds, outcome := range map[string]string{"10": "At risk: vapour pressure", "120": "Within limits"} {
		b.set("[name=over]", seconds)
		b.click("#try")
		b.reads(".outcome", outcome)
	}
	b.fitsAPhone()
	b.showTab("live")
	b.reads("#view-live .readings", "100 % open") // the what-ifs left the plant alone

	// The page notes for itself when it first showed each thing, so that a slow test cannot miss the order.
	evaluate[bool](b, `(window.seen = {}, new MutationObserver(() => {
		seen[$("#verdict-why").textContent] ??= Date.now();
		if (/^\d+\ss$/.test($("#time-left .big").textContent) && $("#advice .big").textContent.includes("V1")) seen.advice ??= Date.now();
	}).observe($("#status"), {subtree: true, childList: true}), true)`)
	b.click("[data-control=close-fast]")
	b.until("seen['At or near vapour pressure']")
	seen := evaluate[map[string]int64](b, "seen")
	warning := float64(seen["At or near vapour pressure"]-seen["Vapour pressure is forecast"]) / 1000
	t.Logf("the warning stood %.1f s before the vapour", warning)
	if seen["Vapour pressure is forecast"] == 0 || seen["advice"] == 0 || warning < 3 || seen["advice"] >= seen["At or near vapour pressure"] {
		t.Errorf("the page showed, by ms: %v", seen)
	}
	b.moves("#view-live .plot .grade")
	b.fitsAPhone()

	const alarm = "#view-alarms [data-alarm='vapour.main']"
	b.showTab("alarms")
	b.set(alarm+" select", "900")
	b.reads(alarm, "shelved until")
	b.click(alarm + " .unshelve")
	b.reads("#alarm-record td", "unshelved")
	b.click(alarm + " .acknowledge")
	b.reads("#alarm-record td", "acknowledged")
	b.until("!$(%q)?.checkVisibility()", alarm+" .acknowledge")
	b.fitsAPhone()

	b.showTab("live")
	b.whileUnreachable(func() {
		demo.Stop()
		b.looksLost()
		b.open("about:blank")
	})
}

func TestALoopedStationThroughATripAndARestart(t *testing.T) {
	plc, address := testbed.FreeAddress(t), testbed.FreeAddress(t)
	text, err := os.ReadFile(awkwardStation)
	if err != nil {
		t.Fatal(err)
	}
	file := testbed.WriteFile(t, "station.yaml", strings.Replace(string(text), "127.0.0.1:5020", plc, 1)+fmt.Sprintf("http: {listen: %q}\n", address))
	watcher := testbed.Ariete(t, "run", file)
	watcher.WaitFor(patience, "started")
	b := newTab(t) // after the agent, so that it is closed first
	b.open("http://" + address)
	b.reads("#station", "<img src=x> & co")
	b.reads("#verdict", "BLIND")
	b.reads("#margin .big", "—")
	if b.text("#demo") != "Simulated plant" || evaluate[bool](b, "$('#demo').checkVisibility()") {
		t.Error("a real station has buttons for its plant")
	}

	plant := testbed.Ariete(t, "plant", file, "--scenario", "<i>trip", "--after", "20s")
	b.reads(".contingencies", "At risk")
	b.click(".contingencies button")
	b.reads("#view-live .legend", "Envelope of <i>trip")
	for i, route := range evaluate[[]string](b, "$$('#view-live [name=route] option').map((o) => o.text)") {
		b.set("#view-live [name=route]", fmt.Sprint(i))
		b.until("$('#view-live .profile svg').ariaLabel.endsWith(%q)", route)
	}
	b.reads("#view-live [name=route]", "sump to </script>")
	b.reads("#view-live [name=route]", "by tie")
	b.reads("#verdict", "At or near vapour pressure")
	b.reads("#view-live .readings li:first-child", "<b>P1</b>")
	b.fitsAPhone()

	b.whileUnreachable(func() {
		watcher.Freeze() // its sockets stay open, as when a cable is pulled
		b.looksLost()
		watcher.Thaw()
		b.until("document.body.dataset.state !== 'lost'")
		plant.Stop()
		watcher.Stop()
		b.looksLost()
		watcher.Start()
		b.reads("#verdict", "BLIND")
	})

	b.showTab("review")
	b.until("$('#long-trends .plot .s0')?.getAttribute('d')")
	b.reads(".events", "<b>P1</b>")
	b.fitsAPhone()
	b.click(".events li:last-child button")
	b.moves("#playback .plot .grade")
	b.until("$('#playback .plot .breach')")
	b.fitsAPhone()
}

// The relay stands for a link that is too narrow: it never stops, but what it delivers is ever older.
func TestLateStatesDoNotLookLive(t *testing.T) {
	address := testbed.FreeAddress(t)
	testbed.Ariete(t, "demo", "--no-tour", "--listen", address).WaitFor(patience, "http://"+address+"/")
	var narrow atomic.Bool
	relay := httputil.NewSingleHostReverseProxy(&url.URL{Scheme: "http", Host: address})
	relay.ErrorLog = log.New(io.Discard, "", 0)
	relay.ModifyResponse = func(response *http.Response) error {
		if response.Header.Get("Content-Type") == "text/event-stream" {
			response.Body = trickle{response.Body, &narrow}
		}
		return nil
	}
	server := httptest.NewServer(relay)
	t.Cleanup(server.Close)

	b := newTab(t)
	b.open(server.URL)
	b.reads("#verdict", "SAFE")
	evaluate[bool](b, `(new MutationObserver(() => (window.doubted ||= document.body.dataset.state === "lost")).observe(document.body, {attributes: true}), true)`)
	narrow.Store(true)
	b.until("window.doubted")
	narrow.Store(false)
	b.reads("#verdict", "SAFE")
}

// trickle passes 3 kB a second while it is narrow: a state or two, of the five that are sent.
type trickle struct {
	io.ReadCloser
	narrow *atomic.Bool
}

func (t trickle) Read(into []byte) (int, error) {
	if t.narrow.Load() {
		time.Sleep(50 * time.Millisecond)
		into = into[:min(len(into), 160)]
	}
	return t.ReadCloser.Read(into)
}
