"""The desk's own tables: a figure for each code, and workbooks of notices."""
