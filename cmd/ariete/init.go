package main

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"os"

	"ariete/io/config"
)

func init() {
	register("init", "Write a commented station file to start from.", func() any { return new(initCommand) })
}

type initCommand struct {
	File   string `arg:"" optional:"" help:"The file to write, which must not exist (default station.yaml), or - for standard output."`
	Schema bool   `help:"Write the JSON Schema of station files instead, for an editor (default station.schema.json)."`
}

func (cmd *initCommand) Run(c *console) error {
	path, content := cmp.Or(cmd.File, "station.yaml"), config.Starter()
	next := fmt.Sprintf("Put in your station's figures, then run: ariete check %s", path)
	if cmd.Schema {
		path, content = cmp.Or(cmd.File, "station.schema.json"), config.Schema()
		next = "To use it, start a station file with the line: # yaml-language-server: $schema=" + path
	}
	if path == "-" {
		_, err := c.out.Write(content)
		return err
	}
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o644)
	switch {
	case errors.Is(err, fs.ErrExist):
		return badInput(fmt.Errorf("%s exists already, and is left as it is; give another name", path))
	case err != nil:
		return badInput(fmt.Errorf("%s cannot be written: %w", path, errors.Unwrap(err)))
	}
	_, err = file.Write(content)
	if err = errors.Join(err, file.Close()); err != nil {
		return errors.Join(err, os.Remove(path))
	}
	_, err = fmt.Fprintf(c.out, "Wrote %s. %s\n", path, next)
	return err
}
