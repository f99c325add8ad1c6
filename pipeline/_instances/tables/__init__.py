"""The reader of tables. `read.py` lists its stages, and `stages.py` has the record that each returns."""
