"""Readers of the files that users bring: text in, plain data out."""
