"""Runs windlayout from a checkout: `python cli.py optimize --radius 1300 --turbines 16`."""

import sys

if __name__ == "__main__":
    try:
        from windlayout.cli import main
    except ModuleNotFoundError as error:
        print(f"Error: {error.name} is not installed; run `pip install .` first", file=sys.stderr)
        sys.exit(2)
    main()
