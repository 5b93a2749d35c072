"""The page's five steps, in order: choose, check, fit, weigh and hand on.

Each is a Shiny module, with a ``view`` for its controls and a ``server`` for what they do. A server
takes what the earlier steps return, and shares nothing else with them.
"""
