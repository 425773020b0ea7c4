package main

import (
	"encoding/json"
	"fmt"
	"time"

	"ariete/io/bench"
	"ariete/solver"
)

func init() {
	register("bench", "Measure how fast this box runs a station.", func() any { return &benchCommand{} })
}

type benchCommand struct {
	File     string           `arg:"" help:"The station file."`
	Scenario string           `placeholder:"NAME" help:"Run this scenario, and not the gentle manoeuvre."`
	Nodes    *int             `placeholder:"N" help:"Choose the time step that gives about this many nodes."`
	Friction *solver.Friction `enum:"steady,quasi_steady,unsteady" placeholder:"MODEL" help:"Use steady, quasi_steady or unsteady friction, whatever the file says."`
	Limit    time.Duration    `default:"5s" placeholder:"TIME" help:"The most CPU time to spend (${default})."`
	JSON     bool             `help:"Print JSON."`
}

func (cmd *benchCommand) Run(c *console) error {
	if cmd.Limit <= 0 {
		return badInput(fmt.Errorf("--limit is %v; give a time such as 5s", cmd.Limit))
	}
	station, err := c.load(cmd.File)
	if err != nil {
		return err
	}
	options := bench.Options{Nodes: cmd.Nodes}
	if cmd.Friction != nil {
		options.Friction = *cmd.Friction
	}
	if cmd.Scenario != "" {
		scenario, err := station.Scenario(cmd.Scenario)
		if err != nil {
			return badInput(err)
		}
		options.Scenario = &scenario
	}
	trial, err := bench.Prepare(station.Network, options)
	if err != nil {
		return badInput(fmt.Errorf("cannot time %s: %w", cmd.File, err))
	}
	result, err := trial.Run(c.ctx, cmd.Limit)
	if err != nil {
		return fmt.Errorf("the run ended early: %w", err)
	}
	if cmd.JSON {
		encoder := json.NewEncoder(c.out)
		encoder.SetIndent("", "  ")
		return encoder.Encode(result)
	}
	result.Print(c.out)
	return nil
}
