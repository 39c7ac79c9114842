"""Long-horizon scenarios for investment-grade and high-yield spreads and indices (Scholin and Persson Mork, 2017).

Equation numbers in this package are the thesis's. Arrays of history have one value a month, oldest first, and arrays
of paths are (months, paths).
"""
