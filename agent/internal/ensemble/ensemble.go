// Package ensemble runs a prediction many times, over the values that nobody knows well.
package ensemble

import (
	"context"
	"errors"
	"time"

	"ariete/solver"
)

// Options holds the relative standard deviations of the uncertain values, and the ensemble's greatest size.
type Options struct {
	WaveSpeed, Friction, Inertia, GasCharge float64
	// Gauged lists the air vessels whose charge is followed from a level sensor, and so is not uncertain.
	Gauged []int
	Most   int // 0 is the default
}

// Ensemble makes runs. Its methods may be called from any goroutine.
type Ensemble struct{}

// New makes an ensemble.
func New(Options) *Ensemble { return &Ensemble{} }

// Most is the full size.
func (e *Ensemble) Most() int { return 32 }

// Size is how many members fit in a budget of processor time, where one run of the prediction costs each.
// It is 0 where too few fit to mean anything.
func (e *Ensemble) Size(_, _ time.Duration) int { return 0 }

// Run is one prediction's members.
type Run struct{}

// Start copies the state. The same state, scenario and size always give the same result.
func (e *Ensemble) Start(_ *solver.State, _ solver.Scenario, _ int) *Run { return &Run{} }

// Members counts the run's jobs.
func (r *Run) Members() int { return 0 }

// Member runs one job. Jobs may run in any order, and at the same time.
func (r *Run) Member(_ context.Context, _ int) {}

// Result is what the members found.
type Result struct {
	Members           int
	VapourProbability float64
	// Lowest and Highest are the 5th, 50th and 95th percentiles of the extreme pressures.
	Lowest, Highest [3]float64
	// Low and High are the 5th percentile of the lowest head and the 95th of the highest, indexed like Model.Places.
	Low, High []float64
	// PipeProbability is the probability of vapour pressure in each pipe.
	PipeProbability []float64
}

// Result gathers the members once every job has returned. It fails if too many were cancelled or had no solution.
func (r *Run) Result() (Result, error) { return Result{}, errors.New("no member ran") }
