"""The portal with more routes, which only the benchmarks use."""
