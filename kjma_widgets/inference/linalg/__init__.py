"""Sparse and banded linear algebra."""
