"""``plan``: inspections and repairs with their costs, and the years that are left for them."""
