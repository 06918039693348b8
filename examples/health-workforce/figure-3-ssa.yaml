# Divide `coverage` in the comparisons by its base value. The outcomes are Table 2.
name: What moves coverage, sub-Saharan Africa
preset: health-workforce-ssa
