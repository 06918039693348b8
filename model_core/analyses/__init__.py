"""Analyses: what to run through a model, and the tables to make of it."""
