"""A mooring's check by a code, as users see it."""
