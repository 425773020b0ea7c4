package main

import (
	"encoding/json"
	"fmt"

	"ariete/io/config"
	"ariete/io/modbus"
)

// checkLive reads each signal once. A signal that the agent could not use makes it fail.
func checkLive(c *console, station *config.Station, asJSON bool) error {
	readings, err := modbus.Inspect(c.ctx, station)
	switch {
	case c.ctx.Err() != nil:
		return fmt.Errorf("interrupted before every signal was read")
	case err != nil:
		return badInput(fmt.Errorf("%s: %w", station.Path, err))
	case len(readings) == 0:
		return badInput(fmt.Errorf("%s: no signal has a bus, so there is nothing to read; add the modbus and signals sections", station.Path))
	}
	if asJSON {
		encoder := json.NewEncoder(c.out)
		encoder.SetIndent("", "  ")
		err = encoder.Encode(map[string]any{"station": station.Name, "signals": readings})
	} else {
		err = modbus.PrintReadings(c.out, readings)
	}
	if err != nil {
		return err
	}
	faults := 0
	for _, reading := range readings {
		if reading.Fault != "" {
			faults++
		}
	}
	if faults > 0 {
		return fmt.Errorf("%d of %d signals cannot be used", faults, len(readings))
	}
	return nil
}
