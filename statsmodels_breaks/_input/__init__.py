"""From formulas, frames and arrays to one checked sample."""
