"""What every report shares: tables, headline figures and the look of charts."""
