"""What a measured board says of its laminate and its etch."""
