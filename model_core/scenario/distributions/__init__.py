"""Probability distributions, of one number or of several together."""
