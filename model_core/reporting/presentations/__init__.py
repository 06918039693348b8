"""How each analysis is presented: its narrative, tables, plots and terminal summary."""
