"""Building, rerunning and teaching from the book."""
