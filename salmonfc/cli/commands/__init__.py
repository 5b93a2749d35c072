"""One module for each command, holding a function named ``command``.

Modules import the numerical libraries inside that function, so that ``--help`` is quick.
"""
