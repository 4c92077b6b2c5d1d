"""Relax-and-cut with label search."""
