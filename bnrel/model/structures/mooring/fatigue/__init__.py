"""The fatigue of a mooring's lines: what they can take, the cycles that they meet, and the wear that follows."""
