"""Care teams and the patients who need them (Bärnighausen, Bloom and Humair, 2009)."""
