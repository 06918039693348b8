"""The general cohort Markov model."""
