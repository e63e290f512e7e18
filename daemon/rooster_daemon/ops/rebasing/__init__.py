"""What a new base, a withdrawn one or a new calendar does to the dates to come."""
