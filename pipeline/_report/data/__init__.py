"""The stored runs as the report needs them: instances with their references, runs with their gaps, and traces."""
