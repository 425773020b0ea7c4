package config

import _ "embed" // for the starter file

//go:embed starter.yaml
var starter string

// Starter is a small working station file, with comments that say what to put in.
func Starter() []byte { return []byte(starter) }
