"""What the user states: quantities, expressions, distributions, structures and evidence."""
