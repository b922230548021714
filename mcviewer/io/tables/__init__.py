"""Text tables: their layout, headings and cells."""
