package main

import (
	"log/slog"
	"os"
	"os/signal"
	"syscall"

	"ariete/io/config"
	"ariete/io/service"
)

func init() {
	register("run", "Watch a station: poll its PLC, run the model, and publish forecasts and alarms.", func() any { return new(runCommand) })
}

type runCommand struct {
	File      string     `arg:"" help:"The station file."`
	LogLevel  slog.Level `default:"info" placeholder:"LEVEL" help:"The least that is logged: debug, info, warn or error."`
	LogFormat string     `default:"text" enum:"text,json" help:"The log's format: text or json."`
}

func (r *runCommand) Run(c *console) error {
	reload := make(chan os.Signal, 1)
	signal.Notify(reload, syscall.SIGHUP) // first, since an unheeded SIGHUP ends the process
	defer signal.Stop(reload)
	signal.Ignore(syscall.SIGPIPE) // losing the log's reader must not end the watch

	station, err := config.Load(r.File)
	if err == nil {
		err = service.Check(station)
	}
	if err != nil {
		return badInput(err)
	}
	log, finish := service.NewLog(c.err, r.LogLevel, r.LogFormat == "json")
	defer finish()
	slog.SetDefault(log) // the serial library writes to the standard log, which would break the format
	slog.SetLogLoggerLevel(slog.LevelDebug)
	return service.Run(c.ctx, station, service.Options{Log: log, Version: version(), Reload: reload})
}
