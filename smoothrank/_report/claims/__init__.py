"""What an analysis shows, as data.

A claim is a record of one statement about the data, such as "the response is higher for level a
than for level b". It contains the facts of the statement, and the package `words` turns it into a
sentence. The kinds of claim are defined in `records`.

A claim names the quantity and the levels that were compared. Its direction always refers to the
response as it was measured, even if the analysis reversed the response. Only the modules of this
package interpret the sign of a statistic.
"""
