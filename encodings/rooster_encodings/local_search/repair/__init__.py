"""An adjustment as a model for the local search, in which the distance from what is published is a cost."""
