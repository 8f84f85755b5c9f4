"""Whole experiments, each of which is also a command.

| Module | Command | Start with |
|---|---|---|
| `demo` | ``hqam demo`` | `demo` |
| `transfer` | ``hqam link`` | `send_files` |
| `picture` | ``hqam picture`` | `send_picture` |
| `plots` | ``hqam plot`` | `plot_rates` |
| `reproduce` | ``hqam reproduce`` | `reproduce` |
"""
