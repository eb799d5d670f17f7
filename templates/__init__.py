"""Results to HTML, terminal text, JSON, CSV and xlsx."""
