"""What aloha and mc-hankel share."""
