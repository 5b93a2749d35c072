"""What the two coho studies share: their data, the stored ST-IPM fits, and their scores."""
