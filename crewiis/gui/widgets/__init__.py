"""Small parts that the panels and views share."""
