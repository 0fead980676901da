"""Made-up and recorded order flow, for the demo, replays and benchmarks."""
