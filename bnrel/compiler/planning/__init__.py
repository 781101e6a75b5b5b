"""From a model with a ``plan`` to the costs of plans, their networks, and the value of an inspection."""
