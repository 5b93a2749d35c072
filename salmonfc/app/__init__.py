"""The commands' jobs in a browser, on this machine alone. It computes no statistics of its own."""
