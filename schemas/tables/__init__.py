"""The warehouse's tables, each declared once, and their Pandera contracts."""
