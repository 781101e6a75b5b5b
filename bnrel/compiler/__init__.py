"""From a model to the tables of a network."""
