"""Each kind of result as a `View`: its tables, findings, JSON, methods and figures."""
