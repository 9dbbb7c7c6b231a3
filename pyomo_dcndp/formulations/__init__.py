"""What the pages in `models/` are written with, and how a page becomes a model. No solver code."""
