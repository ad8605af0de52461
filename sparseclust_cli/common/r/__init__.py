"""The bridge to R, through which a function in an R file serves as a method."""
