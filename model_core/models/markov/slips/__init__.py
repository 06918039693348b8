"""Slips that a Markov model's rules allow, found by looking at its base case.

Each check is narrow, since a false alarm teaches people to pass over warnings.
"""
