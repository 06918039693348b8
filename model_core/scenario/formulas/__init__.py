"""The formula language: its parser, its functions, and the graph that evaluates it."""
