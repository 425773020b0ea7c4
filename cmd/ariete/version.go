package main

func version() string { return "ariete" }
