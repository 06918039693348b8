"""The ASSA select population model of Rosenberg and colleagues, with its financial version."""
