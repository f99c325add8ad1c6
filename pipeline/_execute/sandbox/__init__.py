"""The worker's side: jobs run in a child process, which is watched and held to its limits."""
