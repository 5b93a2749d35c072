"""The one step that guesses: from a table's headings and values to a ``Description`` of it.

``words`` is the vocabulary, and ``draft`` weighs each heading against the values below it.
``annual``, ``daily`` and ``records`` then each describe one kind of table.
"""
