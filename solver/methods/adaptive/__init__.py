"""adaptive, for a static current."""
