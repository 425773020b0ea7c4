// Package acceptance holds the tests that take a station file through the whole agent, without any server: replays
// of logs against their true traces, and manoeuvres on the simulated plant.
package acceptance
