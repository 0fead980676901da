"""Requests as one reader may see them, for pages, PDFs and REST."""
