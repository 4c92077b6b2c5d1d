"""The two exact engines, and the relaxation that they share."""
