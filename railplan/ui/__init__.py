"""The dashboard: the frame that all modules share, and the managers' pages."""
