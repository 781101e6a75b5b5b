"""Questions put to a compiled network. The only part of bnrel that imports pgmpy."""
