package service

import (
	"strings"
	"time"

	"github.com/coreos/go-systemd/v22/daemon"
)

const (
	ready    = daemon.SdNotifyReady
	stopping = daemon.SdNotifyStopping
)

// notify does nothing outside systemd.
func notify(states ...string) { _, _ = daemon.SdNotify(false, strings.Join(states, "\n")) }

func notifyReloading() { notify(daemon.SdNotifyReloading, daemon.SdNotifyMonotonicUsec()) }

// watchdog is fed only when the live loop has turned, so systemd restarts a process whose model has hung.
type watchdog struct {
	every time.Duration // 0 without a watchdog
	fed   time.Time
}

func newWatchdog() watchdog {
	timeout, _ := daemon.SdWatchdogEnabled(false)
	return watchdog{every: timeout / 4}
}

// pace shortens the supervisor's interval for a watchdog that needs it.
func (w *watchdog) pace(usual time.Duration) time.Duration {
	if w.every > 0 {
		return min(usual, w.every)
	}
	return usual
}

func (w *watchdog) feed(now time.Time) {
	if w.every > 0 && now.Sub(w.fed) >= w.every {
		w.fed = now
		notify(daemon.SdNotifyWatchdog)
	}
}
