"""Small things that several stages share: errors, text, Parquet, the platform, and the records of a run."""
