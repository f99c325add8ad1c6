"""The plots of the report, as PNG and PDF."""
