"""The results as HTML. These run in a tab's worker, and only format a summary and its figures."""
