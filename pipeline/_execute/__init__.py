"""The execution step. The driver hands batches of jobs to Ray tasks, and each task runs them in a child process."""
