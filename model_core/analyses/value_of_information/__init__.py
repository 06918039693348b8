"""The value of further research, from the draws of a PSA: EVPPI and EVSI."""
