"""Models: pure functions from a batch of parameter sets to outcomes and timelines."""
