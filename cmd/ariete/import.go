package main

import (
	"bytes"
	"fmt"
	"os"
	"strings"

	"ariete/io/config"
	"ariete/io/epanet"
)

func init() {
	register("import", "Turn an EPANET model into a station file.", func() any { return new(importFlags) })
}

type importFlags struct {
	Network      string  `arg:"" help:"The EPANET input file (.inp)."`
	Out          string  `required:"" placeholder:"FILE" help:"The station file to write, or - for standard output."`
	Force        bool    `help:"Replace the station file if it exists."`
	WaveSpeed    float64 `default:"1000" placeholder:"M/S" help:"The wave speed of every pipe, in m/s (default: ${default})."`
	FixedDemands bool    `help:"Keep demands constant during a transient, rather than let them follow the pressure."`
	Station      string  `placeholder:"NAME" help:"The station's name (default: the input file's)."`
	Encoding     string  `placeholder:"NAME" help:"The code page of a file that is not UTF-8 or UTF-16, such as windows-1251."`
}

func (f *importFlags) Run(c *console) error {
	if !(f.WaveSpeed >= 10 && f.WaveSpeed <= 1600) {
		return badInput(fmt.Errorf("--wave-speed is %v; give 10 to 1600 m/s", f.WaveSpeed))
	}
	if strings.ContainsAny(f.Station, "/+#") {
		return badInput(fmt.Errorf("--station is %q; the name goes into MQTT topics, so leave out /, + and #", f.Station))
	}
	result, err := epanet.ImportFile(f.Network, epanet.Options{
		WaveSpeed: f.WaveSpeed, FixedDemands: f.FixedDemands, Station: f.Station, Encoding: f.Encoding,
	})
	if err != nil {
		return badInput(err)
	}
	if f.Out == "-" {
		_, err = c.out.Write(result.File)
	} else if err = f.write(result.File); err == nil {
		fmt.Fprintf(c.out, "Wrote %s: %s\n\n%s", f.Out, result.Summary, result.Notes)
	}
	if err != nil {
		return err
	}
	if result.Refused {
		_, err := config.Parse(f.Out, result.File)
		return badInput(fmt.Errorf("%s needs mending by hand:\n%w", f.Out, err))
	}
	return nil
}

// write keeps a station file that may hold hours of edits, and never replaces the model itself.
func (f *importFlags) write(content []byte) error {
	existing, err := os.Stat(f.Out)
	if network, _ := os.Stat(f.Network); err == nil && os.SameFile(existing, network) {
		return badInput(fmt.Errorf("--out names the EPANET file %s itself; name a new file", f.Network))
	}
	if err == nil && existing.Mode().IsRegular() && existing.Size() > 0 && !f.Force {
		if old, _ := os.ReadFile(f.Out); !bytes.Equal(old, content) {
			return badInput(fmt.Errorf("%s exists; choose another name, or give --force to replace it", f.Out))
		}
	}
	return replaceFile(f.Out, content)
}
