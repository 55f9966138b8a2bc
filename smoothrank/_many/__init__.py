"""Tests of many responses on one design, and the power of a planned study.

Both use `_engine.batch`, which computes the main (headline) test for many columns at once. This
package calls that code the *kernel*.
"""
