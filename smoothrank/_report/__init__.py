"""What a person sees: summaries, plots, JSON and progress bars."""
