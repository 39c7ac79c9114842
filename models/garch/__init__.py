"""AR(1)-GARCH(1,1) by maximum likelihood."""
