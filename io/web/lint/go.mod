// This file only keeps the Go source that some npm packages carry out of the main module.
module lint
