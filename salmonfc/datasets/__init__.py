"""The public data: a pinned registry, and one reader for each source."""
