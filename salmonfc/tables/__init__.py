"""Any file to named columns of cells: text, workbooks, numerals and headers.

Nothing here knows about salmon.
"""
