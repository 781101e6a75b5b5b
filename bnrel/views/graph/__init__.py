"""The network as an SVG picture, with a chart in each node. Lengths are in px."""
