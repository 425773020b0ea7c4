// Package demo runs a whole installation in one process, on loopback: the simulated plant of configs/demo.yaml behind
// Modbus TCP, an MQTT broker, and the agent with its page. The agent is the one of "ariete run", and knows of the
// plant only what it polls. An operator takes the plant on a tour of manoeuvres until a button of the page is pressed.
package demo

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"net/url"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"

	"ariete/io/broker"
	"ariete/io/config"
	"ariete/io/internal/loopback"
	"ariete/io/plant"
	"ariete/io/service"
	"ariete/io/web"
)

// Options holds the choices of "ariete demo". All but Out are optional.
type Options struct {
	Listen string // the page's host:port; empty takes the station file's, or a free port if that is taken
	Tour   bool

	MQTT, MQTTUsername    string // the user's own broker, in place of the embedded one
	InfluxDB, Org, Bucket string

	Out     io.Writer // takes the story
	Log     *slog.Logger
	Version string
}

// Run runs the demo until the context ends. It keeps its data in a temporary folder, and removes that.
func Run(ctx context.Context, options Options) error {
	dir, err := os.MkdirTemp("", "ariete-demo-")
	if err != nil {
		return fmt.Errorf("the demo needs a temporary folder: %w", err)
	}
	defer os.RemoveAll(dir)
	station, err := options.station(dir)
	if err != nil {
		return err
	}
	if options.Listen == "" {
		if station.HTTP.Listen, err = loopback.Prefer(station.HTTP.Listen); err != nil {
			return err
		}
	}
	if options.MQTT == "" {
		embedded, err := onUsualPort(usualBroker, func(address string) (*broker.Broker, error) {
			return broker.Start(broker.Options{Listen: address, Dir: filepath.Join(dir, "broker")})
		})
		if err != nil {
			return err
		}
		defer embedded.Close()
		station.MQTT.URL = embedded.URL()
	}

	story := newNarrator()
	panel, err := startPlant(station, story)
	if err != nil {
		return err
	}
	watched := *station
	watched.Buses = slices.Clone(station.Buses)
	watched.Buses[0].URL = panel.server.URL(station.Buses[0].Name)

	ctx, stop := context.WithCancel(ctx)
	var helpers sync.WaitGroup
	helpers.Go(func() { story.print(options.Out, ctx.Done()) })
	helpers.Go(func() {
		<-panel.server.Done()
		stop()
	})
	err = service.Run(ctx, &watched, service.Options{
		Log: withoutAlarms(options.Log), Version: options.Version, Sink: story, Plant: panel,
		Ready: func(page string) {
			story.write(welcome(&watched, page, options.Tour))
			if options.Tour {
				panel.beginTour()
			}
		},
	})
	err = errors.Join(err, panel.server.Close())
	helpers.Wait()
	return err
}

// onUsualPort starts a server at its usual address or, failing that, on any free port.
func onUsualPort[Server any](usual string, start func(address string) (Server, error)) (Server, error) {
	if server, err := start(usual); err == nil {
		return server, nil
	}
	return start(loopback.Any)
}

// panel is the running plant, as the page's buttons reach it.
type panel struct {
	server   *plant.Server
	operator *operator
}

func startPlant(station *config.Station, story narrator) (panel, error) {
	o := &operator{station: station, say: func(text string) { story.say("plant", text) }}
	simulated, err := plant.New(station, plant.Options{OnStep: o.step})
	if err != nil {
		return panel{}, err
	}
	bus := station.Buses[0]
	server, err := onUsualPort(strings.TrimPrefix(bus.URL, "tcp://"), func(address string) (*plant.Server, error) {
		return plant.Serve(simulated, plant.ServeOptions{Listen: map[string]string{bus.Name: address}})
	})
	return panel{server, o}, err
}

func (p panel) beginTour() {
	_ = p.server.Do(func(simulated *plant.Plant) error {
		p.operator.beginTour(simulated)
		return nil
	})
}

// Controls implements web.Plant.
func (panel) Controls() (controls []web.Control) {
	for _, m := range manoeuvres {
		controls = append(controls, web.Control{ID: m.id, Label: m.label})
	}
	return controls
}

// Operate implements web.Plant.
func (p panel) Operate(id string) error {
	return p.server.Do(func(simulated *plant.Plant) error { return p.operator.press(simulated, id) })
}

func welcome(station *config.Station, page string, tour bool) string {
	var text strings.Builder
	text.WriteString("Ariete is watching a simulated pumping station: two pumps, an air vessel, a valve and 2.4 km of main.\n\n")
	row := func(label, value string) { fmt.Fprintf(&text, "  %-10s %s\n", label, value) }
	row("Page", page)
	row("PLC", station.Buses[0].URL)
	row("MQTT", station.MQTT.URL)
	row("Subscribe", subscribeCommand(station))
	if db := station.InfluxDB; db != nil {
		row("InfluxDB", db.URL+", bucket "+db.Bucket)
	}
	if tour {
		text.WriteString("\nThe plant goes through manoeuvres by itself, until you press a button on the page.")
	} else {
		text.WriteString("\nThe plant runs steadily until you press a button on the page.")
	}
	return text.String() + " Press Ctrl+C to stop.\n\n"
}

func subscribeCommand(station *config.Station) string {
	command := "mosquitto_sub"
	if address, err := url.Parse(station.MQTT.URL); err == nil {
		command += " -h " + address.Hostname()
		if address.Port() != "" {
			command += " -p " + address.Port()
		}
	}
	if station.MQTT.Username != "" {
		command += fmt.Sprintf(` -u %q -P "$%s"`, station.MQTT.Username, passwordVariable)
	}
	return fmt.Sprintf("%s -v -t '%s/%s/#'", command, station.MQTT.Prefix, station.Name)
}
