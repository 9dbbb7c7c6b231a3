"""The memetic search."""
