package main

import (
	"fmt"
	"time"

	"ariete/io/plant"
)

func init() {
	register("plant", "Act as the station's PLC, serving the file's register map.", func() any { return new(plantCommand) })
}

type plantCommand struct {
	File     string   `arg:"" help:"The station file."`
	Scenario string   `placeholder:"NAME" help:"Play this scenario of the file once. Without it the station runs steadily."`
	After    timeFlag `default:"10s" help:"How long the station runs steadily before the scenario."`
	Listen   string   `placeholder:"HOST:PORT" help:"Serve the first bus here and the others on the next ports, and not at the file's addresses."`
	Refresh  timeFlag `default:"250ms" help:"How often the PLC updates its registers."`
	Noise    float64  `default:"1" help:"A factor on the instruments' noise; 0 for none."`
	Seed     uint64   `default:"1" help:"The seed of the noise."`
}

func (p *plantCommand) Validate() error {
	if p.Refresh <= 0 || !(p.Noise >= 0) {
		return fmt.Errorf("--refresh must be above 0, and --noise cannot be negative")
	}
	return nil
}

func (p *plantCommand) Run(c *console) error {
	station, err := c.load(p.File)
	if err != nil {
		return err
	}
	if len(station.Buses) == 0 {
		return badInput(fmt.Errorf("%s: there is no register map to serve; add the modbus and signals sections", p.File))
	}
	options := plant.Options{Seed: p.Seed, Refresh: time.Duration(p.Refresh), Noise: p.Noise}
	if p.Noise == 0 {
		options.Noise = plant.NoNoise
	}
	simulated, err := plant.New(station, options)
	if err != nil {
		return err
	}
	if p.Scenario != "" {
		scenario, err := station.Scenario(p.Scenario)
		if err != nil {
			return badInput(err)
		}
		simulated.PlayAt(time.Duration(p.After), scenario)
	}
	addresses, err := plant.Addresses(station.Buses, p.Listen)
	if err != nil {
		return badInput(fmt.Errorf("--listen: %w", err))
	}
	server, err := plant.Serve(simulated, plant.ServeOptions{Listen: addresses})
	if err != nil {
		return fmt.Errorf("%w; choose another address with --listen", err)
	}
	for _, bus := range station.Buses {
		fmt.Fprintf(c.out, "bus %s: %s\n", bus.Name, server.URL(bus.Name))
		if server.URL(bus.Name) != bus.URL {
			fmt.Fprintf(c.err, "The file has %s for bus %s. Give the agent a copy with the url above.\n", bus.URL, bus.Name)
		}
	}
	if p.Scenario != "" {
		fmt.Fprintf(c.err, "Scenario %s begins in %v.\n", p.Scenario, time.Duration(p.After))
	}
	fmt.Fprintln(c.err, "Press Ctrl+C to stop.")
	select {
	case <-c.ctx.Done():
	case <-server.Done():
	}
	return server.Close()
}
