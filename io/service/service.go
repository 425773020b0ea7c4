// Package service is the running agent: poller, model, store, publishers and page, joined and supervised.
//
// Samples pass from the poller to the agent. Its live records go straight to MQTT and to the store;
// its alarms and events go only to the store, whose queues hand them on once they are on disk.
// A supervisor looks at every part a few times a second, and turns what it sees into alarms, the
// health check and systemd's watchdog.
package service

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"os"
	"slices"

	"ariete/agent"
	"ariete/io/config"
	"ariete/io/web"
)

// Options adds to what the station file says. All are optional.
type Options struct {
	Log     *slog.Logger
	Version string
	// Sink also gets every record; alarms and events once they are stored.
	Sink agent.Sink
	// Plant is the demo's simulated plant, which the page's buttons work.
	Plant web.Plant
	// Ready is called each time everything has started, with the page's URL, which is empty without an http section.
	Ready func(pageURL string)
	// Reload asks for the station's file to be read again.
	Reload <-chan os.Signal
}

// Check says whether a station that loaded can also be run: it has signals to poll, and its secrets and certificates can be read.
func Check(station *config.Station) error {
	errs := []error{station.MissingSecrets()}
	if !slices.ContainsFunc(station.Signals, func(s config.Signal) bool { return s.Bus != "" }) {
		errs = append(errs, fmt.Errorf("%s: no signal is on a Modbus bus, so there is nothing to watch; add the modbus and signals sections", station.Path))
	}
	certificates := func(section string, settings config.TLS) {
		if _, err := settings.Config(); err != nil {
			errs = append(errs, fmt.Errorf("%s: %s: %w", station.Path, section, err))
		}
	}
	for _, bus := range station.Buses {
		certificates(fmt.Sprintf("bus %q", bus.Name), bus.TLS)
	}
	if station.MQTT != nil {
		certificates("mqtt", station.MQTT.TLS)
	}
	if station.InfluxDB != nil {
		certificates("influxdb", station.InfluxDB.TLS)
	}
	if station.HTTP != nil {
		certificates("http", station.HTTP.TLS)
	}
	return errors.Join(errs...)
}

// Run watches a station until the context ends, then stops cleanly and returns nil.
func Run(ctx context.Context, station *config.Station, options Options) error {
	options.Log = cmp.Or(options.Log, slog.New(slog.DiscardHandler))
	w, err := start(station, options)
	if err != nil {
		return err
	}
	for {
		notify(ready, "STATUS=Watching "+w.station.Name)
		select {
		case <-ctx.Done():
			notify(stopping)
			w.stop()
			options.Log.Info("stopped")
			return nil
		case err := <-w.failed:
			w.stop()
			return err
		case <-options.Reload:
			notifyReloading()
			if w, err = reload(w); err != nil {
				return err
			}
		}
	}
}

// reload gives the watch of the new file, or one of the old file if the new one is wrong.
func reload(old *watch) (*watch, error) {
	log, path := old.options.Log, old.station.Path
	station, err := config.Load(path)
	if err == nil {
		err = Check(station)
	}
	if err == nil {
		old.stop()
		var w *watch
		if w, err = start(station, old.options); err == nil {
			log.Info("reloaded", "file", path)
			return w, nil
		}
		// Only now can it turn out that an address or a folder is taken.
		var again error
		if old, again = start(old.station, old.options); again != nil {
			return nil, errors.Join(err, again)
		}
	}
	log.Error("reload refused; the old settings stay in force", "file", path, "error", err.Error())
	old.agent.Fault(faultReload, "The changed station file was refused, so the agent runs on the old one, and may not start again. "+
		"Read the log, mend the file and reload.")
	return old, nil
}
