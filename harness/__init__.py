"""What the tests and the benchmarks share: scenarios, real services, and plain models."""
