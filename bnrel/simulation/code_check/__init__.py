"""The deterministic check of a mooring by a code: the weather that it is made in, and what each line then carries."""
