"""The formats that need only an evaluation. `outputs/exporting.py` lists them."""
