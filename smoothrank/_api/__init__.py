"""The public classes. They check arguments and delegate."""
