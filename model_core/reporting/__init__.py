"""A finished job as people read it: in words, tables and pictures, and as files."""
