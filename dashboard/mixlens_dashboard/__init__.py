"""The mixlens dashboard."""
