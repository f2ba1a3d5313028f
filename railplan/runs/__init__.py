"""Solves that run in worker processes, and the store that keeps them."""
