"""A screened list in words, tables, figures and files."""
