"""Pages as plain blocks, the formats that escape them, and the look of figures."""
