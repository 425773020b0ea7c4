// Package configs holds the example stations, built into the binary so that they work outside a checkout.
package configs

import "embed"

// Files holds each example under its file name, such as "rising-main.yaml".
//
//go:embed *.yaml
var Files embed.FS
