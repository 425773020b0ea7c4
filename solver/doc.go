// Package solver computes water hammer in a pipe network, in SI units. It has no clock, file or socket.
//
// Compile turns a Network into an immutable Model: it finds the steady state and lays the grid. A State
// is the model at one moment. It copies and steps without allocating, so that a forecast is a copy run
// ahead. Inputs and outputs are Variables, named element.quantity.
//
// A step advances the inside of each elastic pipe by the method of characteristics. Cutting the network
// at those pipes leaves small clusters of junctions and devices, to which a pipe's end is a linear
// boundary. Each device states its law once, as head against flow, and the same laws give the steady
// state and the rigid-column methods. Any arrangement therefore works, and starts exactly at rest.
package solver
