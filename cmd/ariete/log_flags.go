package main

import (
	"fmt"

	"ariete/io/config"
	"ariete/io/table"
)

// logFlags is embedded by each command that reads a log.
type logFlags struct {
	Encoding string `group:"Reading the log" help:"The log's code page, such as windows-1251." placeholder:"NAME"`
	Decimal  string `group:"Reading the log" help:"The decimal mark, point or comma, where the log leaves it open." placeholder:"MARK"`
	Dates    string `group:"Reading the log" help:"The order of a date, dmy or mdy, where the log leaves it open." placeholder:"ORDER"`
	TimeZone string `group:"Reading the log" help:"The zone of times that name none, such as Europe/Madrid (default UTC)." placeholder:"ZONE"`
	Hold     bool   `group:"Reading the log" help:"Each value holds until the next: for a log that records only changes."`
}

// openLog opens a log of the station's signals and shows its warnings.
func (f logFlags) openLog(c *console, station *config.Station, path string) (*table.Log, error) {
	log, err := station.OpenLog(path, table.LogOptions(f))
	if err != nil {
		return nil, badInput(err)
	}
	for _, warning := range log.Warnings {
		fmt.Fprintln(c.err, warning)
	}
	return log, nil
}
