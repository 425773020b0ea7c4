// Package validation holds the solver to published, measured and independently computed figures. It has
// only tests, which read each case as a station file. docs/validation.md gives the results.
package validation
