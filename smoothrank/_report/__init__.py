"""Everything that a person sees: summaries, reports, plots, JSON and progress bars.

A result reaches its reader in these steps:

- The package `claims` decides what the result shows, and records that as data.
- The package `words` turns those claims into sentences.
- The package `kinds` has a `View` for each kind of result. A view collects the sentences, the
  tables and the figures of its result. The package `plots` draws the figures.
- The module `document` makes the summary from a view, and `json` makes the JSON. The module `paper`
  makes a report from several views, which `html_page` or `word_file` then writes.
"""
