"""From a problem to clauses: ground, fates, scene, formula, and the query that runs on it."""
