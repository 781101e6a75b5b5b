"""Readers of how a hull behaves in waves: WAMIT's files, Capytaine's NetCDF, and tables of RAOs."""
