"""One self-contained page for a verifier, and the posteriors as CSV."""
