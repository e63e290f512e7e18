"""From a problem to clauses: the lessons' domains, the formula, and the query that runs on it."""
