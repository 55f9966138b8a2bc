"""Turn claims into sentences, and write the captions and the methods of a report.

Most functions take a `Style`, which says whether the text is for a summary or for a paper.
"""
