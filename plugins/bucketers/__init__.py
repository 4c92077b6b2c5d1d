"""Bucket strategies, splitters and refiners."""
