"""Any file to named columns of cells. Nothing here knows about salmon.

``pipeline`` runs the stages in turn: ``sources`` (bytes to grids of cells), ``headers``,
``side_tables``, ``rows``, and ``selection`` (the user's rows). The result is a ``Table``, which
reading never changes.
"""
