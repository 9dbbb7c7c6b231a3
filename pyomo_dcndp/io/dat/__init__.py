"""Problems as `.dat` files, and back."""
