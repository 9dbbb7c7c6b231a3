"""Published results, and solving their tables again."""
