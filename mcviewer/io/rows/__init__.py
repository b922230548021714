"""From a table's columns, or named arrays, to far-field samples."""
