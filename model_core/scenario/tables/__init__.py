"""Input tables, read as people save them, and the look-ups over them."""
