"""Methods that route a matrix which they have not seen."""
