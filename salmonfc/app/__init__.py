"""The commands' jobs in a browser, on this machine alone. It computes no statistics of its own.

A control sends a change, which makes a new ``Task``. The ``sidebar`` shows that task. Each tab has
a process of its own, the ``worker``, whose ``desk`` reads, fits, and draws the ``panes``.
"""
