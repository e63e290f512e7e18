"""The names in the cells: of people and rooms, of classes, and the codes that stand in their place."""
