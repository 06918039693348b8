"""The analyses that set parameters to chosen values, and draw nothing at random."""
