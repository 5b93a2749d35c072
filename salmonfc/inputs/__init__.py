"""Users' own tables: decoding, layouts and validation."""
