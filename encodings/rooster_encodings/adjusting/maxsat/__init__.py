"""The search for the cheapest answer on a loaded formula."""
