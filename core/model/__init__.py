"""The data types that flow through the pipeline."""
