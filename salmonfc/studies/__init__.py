"""One module for each paper: its stocks, years and models, and the comparison with its tables."""
