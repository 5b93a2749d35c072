"""``python -m salmonfc``."""

from salmonfc.cli.main import main

if __name__ == "__main__":
    main()
