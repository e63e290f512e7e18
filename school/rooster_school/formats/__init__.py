"""The files that schools have, read into the model and written from it."""
