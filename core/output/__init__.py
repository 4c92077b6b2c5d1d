"""Answers as people want them: schedules, solution files and pictures."""
