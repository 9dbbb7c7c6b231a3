"""The page for people, its wording and its plots."""
