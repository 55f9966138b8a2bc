"""The engine: arrays and integer codes only. It imports no other layer."""
