"""What `pipeline.run`, `pipeline.load` and `pipeline replay` do. These modules join the stages."""
