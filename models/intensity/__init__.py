"""Default intensities under a stochastic clock (Gordy and Szerszen, 2015), for one name and for many."""
