"""Fits the presets' curves to national tables, which the project does not ship."""
