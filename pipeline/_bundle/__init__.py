"""`pipeline bundle`: one archive from which a stranger can check results and compute them again."""
