"""Running a method, and deciding what is proven."""
