"""Fits parameters to data: the posterior of their distributions, given some targets."""
