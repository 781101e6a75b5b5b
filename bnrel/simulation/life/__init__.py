"""Simulating whole lives: what lasts is drawn once, and each year's weather then grows an event tree from it."""
