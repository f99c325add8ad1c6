"""A suite as a Slurm job. `options`, `limits` and `sizing` shape it, `submit` queues it, and `job` is what it runs."""
