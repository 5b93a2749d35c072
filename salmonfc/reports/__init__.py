"""Results as memos, pages and workbooks to hand on. They show numbers, and compute none."""
