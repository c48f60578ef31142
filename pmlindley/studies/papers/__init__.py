"""The five papers' printed tables, and their reproduction."""
