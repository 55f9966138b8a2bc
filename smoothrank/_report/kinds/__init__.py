"""A `View` for each kind of result, which gives its tables, findings, JSON, methods and figures."""
