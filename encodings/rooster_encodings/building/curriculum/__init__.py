"""A curriculum as courses and rules of the generic kinds."""
