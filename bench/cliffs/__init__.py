"""A search for inputs and conditions that make a default call far slower than it should be."""
