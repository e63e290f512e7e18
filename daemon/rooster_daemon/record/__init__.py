"""What has been committed: in memory, on disk, and read by date."""
