"""Measurements of bucketcut and its peers."""
