"""The rest of a school day: entries such as events and choices by hand, the settings, and remedies."""
