package main

import (
	"ariete/io/overview"
	"ariete/io/report"
)

func init() {
	register("check", "Validate a station file, and print its steady state, wave speeds, grid and hand figures.", func() any { return new(checkCommand) })
}

type checkCommand struct {
	File  string       `arg:"" help:"The station file."`
	JSON  bool         `name:"json" help:"Print JSON, in SI."`
	Units report.Units `enum:"si,us" default:"si" help:"The units of the tables: si or us."`
	Live  bool         `help:"Read each signal once from the plant, and show it raw and decoded."`
}

func (cmd *checkCommand) Run(c *console) error {
	station, err := c.load(cmd.File)
	switch {
	case err != nil:
		return err
	case cmd.Live:
		return checkLive(c, station, cmd.JSON)
	case cmd.JSON:
		return overview.Of(station).WriteJSON(c.out)
	}
	return overview.Of(station).WriteText(c.out, cmd.Units)
}
