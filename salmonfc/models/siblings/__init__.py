"""Sibling models: the fish that came back young foretell the rest of their brood."""
