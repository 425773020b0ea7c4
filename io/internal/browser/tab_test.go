//go:build integration

package browser

import (
	"context"
	"fmt"
	"os"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/chromedp/chromedp"

	"ariete/io/internal/testbed"
)

const patience = 90 * time.Second

// tab is one page in a Chromium of its own. An error in its console fails the test.
type tab struct {
	t   *testing.T
	ctx context.Context

	mu     sync.Mutex
	errors []chromedp.ConsoleMessage
}

func newTab(t *testing.T) *tab {
	t.Helper()
	options := append(chromedp.DefaultExecAllocatorOptions[:], chromedp.ExecPath(testbed.Find(t, "chromium")), chromedp.DisableGPU,
		chromedp.Flag("disable-quic", true), chromedp.Flag("disable-component-update", true),
		chromedp.Flag("no-sandbox", os.Geteuid() == 0)) // it will not start as root otherwise
	ctx, expire := context.WithTimeout(context.Background(), 6*time.Minute)
	ctx, quit := chromedp.NewExecAllocator(ctx, options...)
	ctx, closeTab := chromedp.NewContext(ctx)
	b := &tab{t: t, ctx: ctx}
	messages := chromedp.Console(ctx)
	var reading sync.WaitGroup
	reading.Go(func() {
		for message, err := range messages {
			if err != nil {
				return
			}
			if message.Type == "error" || message.IsException() {
				b.mu.Lock()
				b.errors = append(b.errors, message)
				b.mu.Unlock()
			}
		}
	})
	t.Cleanup(func() {
		closeTab()
		quit()
		expire()
		reading.Wait()
		for _, message := range b.errors {
			t.Errorf("the console shows: %v", message)
		}
	})
	b.resize(1920, 1080)
	return b
}

// whileUnreachable allows the browser's own complaints about failed requests, which a page cannot prevent.
func (b *tab) whileUnreachable(steps func()) {
	b.mu.Lock()
	before := len(b.errors)
	b.mu.Unlock()
	steps()
	b.mu.Lock()
	defer b.mu.Unlock()
	b.errors = append(b.errors[:before], slices.DeleteFunc(b.errors[before:], func(m chromedp.ConsoleMessage) bool { return m.Source == "network" })...)
}

func (b *tab) do(steps ...chromedp.Action[chromedp.Void]) {
	b.t.Helper()
	if err := chromedp.Do(b.ctx, steps...); err != nil {
		b.t.Fatal(err)
	}
}

func (b *tab) open(address string) {
	b.t.Helper()
	b.do(chromedp.Navigate(address))
}

func (b *tab) resize(width, height int64) {
	b.t.Helper()
	b.do(chromedp.EmulateViewport(width, height))
}

// evaluate runs an expression, in which $ finds the first element that a selector matches, and $$ lists them all.
func evaluate[T any](b *tab, format string, args ...any) T {
	b.t.Helper()
	value, err := chromedp.Run(b.ctx, chromedp.Evaluate[T](
		"(($, $$) => "+fmt.Sprintf(format, args...)+")((s) => document.querySelector(s), (s) => [...document.querySelectorAll(s)])"))
	if err != nil {
		b.t.Fatal(err)
	}
	return value
}

// until waits for an expression to come true.
func (b *tab) until(format string, args ...any) {
	b.t.Helper()
	for deadline := time.Now().Add(patience); !evaluate[bool](b, "Boolean("+format+")", args...); time.Sleep(50 * time.Millisecond) {
		if time.Now().After(deadline) {
			b.t.Fatalf("it never came true that %s. The page says:\n%.3000s", fmt.Sprintf(format, args...), b.text("body"))
		}
	}
}

// text is what an element shows, with ordinary spaces.
func (b *tab) text(selector string) string {
	b.t.Helper()
	return strings.ReplaceAll(evaluate[string](b, "$(%q)?.innerText ?? ''", selector), "\u00a0", " ")
}

// reads waits until an element is showing, and holds a text.
func (b *tab) reads(selector, text string) {
	b.t.Helper()
	b.until(`$$(%q).some((e) => e.checkVisibility() && (e.innerText ?? e.textContent).replaceAll("\u00a0", " ").includes(%q))`, selector, text)
}

// click finds and presses in one step, since rows change their height as the plant moves.
func (b *tab) click(selector string) {
	b.t.Helper()
	b.until("$(%[1]q)?.checkVisibility() && !$(%[1]q).disabled && ($(%[1]q).click(), true)", selector)
}

// set chooses an option, or types into a field.
func (b *tab) set(selector, value string) {
	b.t.Helper()
	b.until(`$(%[1]q) && ($(%[1]q).value = %[2]q, ["input", "change"].every((name) => $(%[1]q).dispatchEvent(new Event(name, {bubbles: true}))))`, selector, value)
}

// moves waits until a drawn line has taken several shapes.
func (b *tab) moves(selector string) {
	b.t.Helper()
	b.until(`((window.shapes ??= {})[%[1]q] ??= new Set()).add($(%[1]q)?.getAttribute("d")).size > 4`, selector)
}

// fitsAPhone checks that nothing makes the page scroll sideways, and that no name has become an element.
func (b *tab) fitsAPhone() {
	b.t.Helper()
	b.resize(390, 844)
	b.until("document.documentElement.scrollWidth <= 390")
	b.resize(1920, 1080)
	if evaluate[bool](b, `$$("img").length > 0 || $$("b, i").some((e) => ["P1", "trip"].includes(e.textContent) && e.parentElement.matches("b, p, td, option"))`) {
		b.t.Error("a name from the station file has become markup")
	}
}
