"""The syntax of `.dat` files. It lies below `io` because abstract models read them too."""
