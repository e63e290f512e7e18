"""A whole school day: events, bookings, duties and choices by hand, put in the solver's terms."""
