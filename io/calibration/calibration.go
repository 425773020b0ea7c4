// Package calibration writes what a log says of the pipes, for people and for programs.
package calibration

import (
	"encoding/json"
	"fmt"
	"io"
	"math"
	"regexp"
	"strconv"
	"strings"
	"text/tabwriter"

	"ariete/solver/calibrate"
)

// property is one of the two things that are fitted.
type property struct {
	key, words, unit string
	of               func(calibrate.Pipe) calibrate.Estimate
}

var properties = []property{
	{"wave_speed", "wave speed", " m/s", func(p calibrate.Pipe) calibrate.Estimate { return p.WaveSpeed }},
	{"friction_factor", "friction factor", "", func(p calibrate.Pipe) calibrate.Estimate { return p.Friction }},
}

// WriteText writes the values, the errors before and after, and the lines to paste.
func WriteText(out io.Writer, result calibrate.Result) error {
	var text strings.Builder
	fmt.Fprintf(&text, "Fitted to %.0f s of the %.0f s in which the inputs were known.\n\n", result.Used, result.Seconds)
	table := tabwriter.NewWriter(&text, 0, 0, 3, ' ', 0)
	fmt.Fprintln(table, "Pipe\tValue\tIn the file\tFitted\tChange\t95 % interval")
	for _, pipe := range result.Pipes {
		for _, p := range properties {
			e := p.of(pipe)
			fmt.Fprintf(table, "%s\t%s\t%.4g%s\t", pipe.Name, p.words, e.File, p.unit)
			if e.Unknown != "" {
				fmt.Fprintf(table, "none\t\tThe log cannot tell: %s.\n", e.Unknown)
			} else {
				fmt.Fprintf(table, "%g%s\t%s\t%g to %g%s%s\n", e.Value, p.unit, change(e), e.Low, e.High, p.unit, company(e.With))
			}
		}
	}
	table.Flush()

	fmt.Fprintln(table, "\nSensor\tRms error before\tRms error after")
	for _, s := range result.Sensors {
		if unit := s.Unit; s.LeftOut == "" {
			fmt.Fprintf(table, "%s\t%.3g%s\t%.3g%s\n", s.Variable, s.Before, unit, s.After, unit)
		} else {
			fmt.Fprintf(table, "%s\tLeft out: it %s.\n", s.Variable, s.LeftOut)
		}
	}
	table.Flush()

	for _, warning := range result.Warnings {
		fmt.Fprintf(&text, "\n%s\n", warning)
	}
	if lines := paste(result); lines != "" {
		verb := "Put"
		if result.Confirms {
			verb = "To change them all the same, put"
		}
		fmt.Fprint(&text, "\nThe intervals take the rest of the station file to be right, and a sensor's zero too unless it is named above.\n",
			verb, " these lines under each pipe in the station file, in place of those that give the same value")
		if strings.Contains(lines, "    wave_speed:") {
			fmt.Fprint(&text, " and of any wall")
		}
		fmt.Fprint(&text, ".\n\n", lines)
	} else {
		fmt.Fprintln(&text, "\nThere is nothing to put into the station file.")
	}
	_, err := io.WriteString(out, text.String())
	return err
}

func change(e calibrate.Estimate) string {
	if e.File == 0 {
		return ""
	}
	return fmt.Sprintf("%+.1f %%", 100*(e.Value/e.File-1))
}

func company(pipes []string) string {
	const mostNamed = 3
	switch {
	case len(pipes) == 0:
		return ""
	case len(pipes) > mostNamed:
		return fmt.Sprintf(", as one with %d other pipes", len(pipes))
	}
	return ", as one with " + strings.Join(pipes, ", ")
}

var (
	plainName = regexp.MustCompile(`^[A-Za-z][\w.-]*$`)
	yamlWord  = regexp.MustCompile(`^(?i:true|false|null|yes|no|on|off|y|n)$`)
)

// paste is the pipes section with only what the log told. It is empty if that is nothing, or would make the file worse.
func paste(result calibrate.Result) string {
	if result.Worse {
		return ""
	}
	var lines strings.Builder
	for _, pipe := range result.Pipes {
		values := ""
		for _, p := range properties {
			if e := p.of(pipe); e.Unknown == "" {
				values += fmt.Sprintf("    %s: %s", p.key, strconv.FormatFloat(e.Value, 'f', -1, 64))
				if p.key == "friction_factor" && pipe.FrictionKey != p.key {
					values += "  # in place of " + pipe.FrictionKey
				}
				values += "\n"
			}
		}
		name := pipe.Name
		if !plainName.MatchString(name) || yamlWord.MatchString(name) {
			name = strconv.Quote(name)
		}
		if values != "" {
			fmt.Fprintf(&lines, "  %s:\n%s", name, values)
		}
	}
	if lines.Len() == 0 {
		return ""
	}
	return "pipes:\n" + lines.String()
}

// WriteJSON writes one object, in which whatever the log cannot tell is null.
func WriteJSON(out io.Writer, result calibrate.Result) error {
	type object = map[string]any
	pipes, sensors := object{}, object{}
	for _, pipe := range result.Pipes {
		fields := object{}
		for _, p := range properties {
			var value, interval, unknown any
			e := p.of(pipe)
			if e.Unknown == "" {
				value, interval = e.Value, [2]float64{e.Low, e.High}
			} else {
				unknown = e.Unknown
			}
			fields[p.key], fields[p.key+"_interval"], fields[p.key+"_unknown"] = value, interval, unknown
			fields[p.key+"_in_file"], fields[p.key+"_fitted_with"] = e.File, append([]string{}, e.With...)
		}
		pipes[pipe.Name] = fields
	}
	for _, s := range result.Sensors {
		sensors[s.Variable] = object{"error_before": s.Before, "error_after": s.After, "left_out": nil}
		if s.LeftOut != "" {
			sensors[s.Variable] = object{"error_before": nil, "error_after": nil, "left_out": s.LeftOut}
		}
	}
	encoder := json.NewEncoder(out)
	encoder.SetIndent("", "  ")
	return encoder.Encode(object{
		"pipes": pipes, "sensors": sensors, "seconds": math.Round(10*result.Seconds) / 10, "seconds_fitted": math.Round(10*result.Used) / 10,
		"warnings": append([]string{}, result.Warnings...), "paste": paste(result),
	})
}
