package main

import (
	"io"
	"log/slog"
	"os/signal"
	"syscall"

	"ariete/io/demo"
)

func init() {
	register("demo", "Run a simulated station, a broker, the agent and its page, on loopback.", func() any { return new(demoCommand) })
}

type demoCommand struct {
	Listen       string `placeholder:"HOST:PORT" help:"The page's address, on loopback. Without it, 127.0.0.1:8080, or a free port if that is taken."`
	NoTour       bool   `help:"Leave the plant running steadily until a button of the page is pressed."`
	MQTT         string `name:"mqtt" placeholder:"URL" help:"Publish to your own broker, such as tcp://localhost:1883, and start none."`
	MQTTUsername string `name:"mqtt-username" placeholder:"NAME" help:"The user at your broker. The password is read from MQTT_PASSWORD."`
	InfluxDB     string `name:"influxdb" placeholder:"URL" help:"Write to your InfluxDB too, such as http://localhost:8086. The token is read from INFLUX_TOKEN."`
	Org          string `name:"influxdb-org" placeholder:"NAME" help:"Its organisation, which version 1.8 does not need."`
	Bucket       string `name:"influxdb-bucket" default:"surge" placeholder:"NAME" help:"Its bucket or database, which must exist. Without it, surge."`
}

func (d *demoCommand) Run(c *console) error {
	options := demo.Options{
		Listen: d.Listen, Tour: !d.NoTour,
		MQTT: d.MQTT, MQTTUsername: d.MQTTUsername,
		InfluxDB: d.InfluxDB, Org: d.Org, Bucket: d.Bucket,
		Out: c.out, Log: slog.New(slog.NewTextHandler(c.err, &slog.HandlerOptions{Level: slog.LevelWarn})), Version: version(),
	}
	if err := options.Check(); err != nil {
		return badInput(err)
	}
	// A closed terminal or pipe ends the demo like Ctrl+C, so that its folder is removed. SIGPIPE cannot be the sign
	// of that, since a browser or a subscriber that goes away sends one too.
	signal.Ignore(syscall.SIGPIPE)
	ctx, stop := signal.NotifyContext(c.ctx, syscall.SIGHUP)
	defer stop()
	options.Out = untilClosed{c.out, stop}
	return demo.Run(ctx, options)
}

// untilClosed calls stop when its writer fails.
type untilClosed struct {
	io.Writer
	stop func()
}

func (u untilClosed) Write(data []byte) (int, error) {
	n, err := u.Writer.Write(data)
	if err != nil {
		u.stop()
	}
	return n, err
}
