"""The numerical engine. It works only on arrays and integer codes, and imports no other layer.

The engine's own terms are defined in the modules that introduce them:

- *run*, *cell* and *category* in ``layout.py``;
- *kind* in ``scores/columns.py``;
- *component* in ``partition/components.py``, and *row* in ``partition/partition.py``;
- *pattern* in ``null/patterns.py``, and *feature* in ``null/features.py``.

A phrase such as "treatments x runs" gives the axes of an array, in order.
"""
