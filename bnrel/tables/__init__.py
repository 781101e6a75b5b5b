"""What a compile produces, as plain data: nodes with their tables, and the samples behind them."""
