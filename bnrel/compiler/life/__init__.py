"""From simulated lives to a dynamic network, with a slice for each year."""
