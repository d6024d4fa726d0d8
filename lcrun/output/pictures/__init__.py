"""A run's pictures. Each is composed as a `Sheet` of plain data, which render.py then draws.

Only render.py imports matplotlib, so a solver can leave that cost to another process.
"""
