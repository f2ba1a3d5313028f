"""Workbooks in and out. This package knows no railway rule."""
