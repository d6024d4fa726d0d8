"""Several equilibria of one cell."""
