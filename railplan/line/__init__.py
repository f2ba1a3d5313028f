"""Timetables for a line: the single-track and prayer modules."""
