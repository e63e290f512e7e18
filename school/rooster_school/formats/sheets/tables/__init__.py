"""Tables with a row for each thing: where the header is, what the columns mean, and which table it is."""
