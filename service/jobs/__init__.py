"""Jobs and their results in SQL. SQL decides; the broker only wakes a worker."""
