"""Delimited text and worksheets, and the tables that go with a graph."""
