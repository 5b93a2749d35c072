"""Advice as numbers, sentences, tables and warnings, alike before the season and during it.

It is worked out in ``management``. Nothing here reads a file, prints or plots.
"""
