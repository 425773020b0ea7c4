// Ariete predicts water hammer at a pumping station while there is still time to act.
package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"slices"
	"strings"
	"syscall"

	"github.com/alecthomas/kong"

	"ariete/io/config"
	"ariete/solver"
)

// console is what a command's Run method is given: results go to out, and logs and progress to err.
type console struct {
	ctx      context.Context // ends on SIGINT or SIGTERM
	out, err io.Writer
}

// load reads a station file and shows its warnings.
func (c *console) load(path string) (*config.Station, error) {
	station, err := config.Load(path)
	if err != nil {
		return nil, badInput(err)
	}
	if kernel, err := solver.Kernel(); err != nil {
		fmt.Fprintf(c.err, "warning: %v; the default is %s\n", err, kernel)
	}
	for _, warning := range station.Warnings {
		fmt.Fprintln(c.err, warning)
	}
	return station, nil
}

// inputError is a mistake in what the user gave, which exits with status 2.
type inputError struct{ error }

func (e inputError) Unwrap() error { return e.error }

func badInput(err error) error { return inputError{err} }

// command is one subcommand. Each file of this package registers its own.
type command struct {
	name, help string
	flags      func() any // makes a kong struct with a method Run(*console) error
}

var commands []command

// helpOrder is the order in which a new user meets the commands.
var helpOrder = strings.Fields("demo init import check simulate size plant run replay calibrate bench")

func register(name, help string, flags func() any) {
	commands = append(commands, command{name, help, flags})
}

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, stop) // a second signal ends the process at once
	os.Exit(execute(&console{ctx, os.Stdout, os.Stderr}, os.Args[1:]))
}

// execute runs one command line and gives its exit status.
func execute(c *console, args []string) int {
	answered := false // by --help or --version
	options := []kong.Option{
		kong.Name("ariete"),
		kong.Description("Predicts water hammer at a pumping station, and warns in time to act."),
		kong.Writers(c.out, c.err),
		kong.Exit(func(int) { answered = true }),
		kong.Vars{"version": version()},
	}
	for _, cmd := range slices.SortedFunc(slices.Values(commands), func(a, b command) int {
		return slices.Index(helpOrder, a.name) - slices.Index(helpOrder, b.name)
	}) {
		options = append(options, kong.DynamicCommand(cmd.name, cmd.help, "", cmd.flags()))
	}
	var global struct {
		Version kong.VersionFlag `help:"Print the version and commit."`
	}
	if len(args) == 0 || args[0] == "help" {
		args = append(slices.Clone(args[min(len(args), 1):]), "--help")
	}
	parsed, err := kong.Must(&global, options...).Parse(args)
	if answered {
		return 0
	}
	if err != nil {
		hint := `Run "ariete --help" for the commands.`
		if slices.Contains(helpOrder, args[0]) {
			hint = fmt.Sprintf(`Run "ariete %s --help" for its arguments.`, args[0])
		}
		fmt.Fprintf(c.err, "ariete: %v\n%s\n", err, hint)
		return 2
	}
	if err := parsed.Run(c); err != nil {
		fmt.Fprintln(c.err, err)
		if errors.As(err, new(inputError)) {
			return 2
		}
		return 1
	}
	return 0
}
