"""From a plain list of lessons to a school with rules. Spreadsheets, Untis and aSc all take this way."""
