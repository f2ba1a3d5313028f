"""A reader for each file format. Each gives the same grids, within the same limits."""
