"""Equilibria followed through a range of one key."""
