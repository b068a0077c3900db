"""Run the command line as `python -m spacy_discourse`, which needs nothing on the PATH."""

from .cli import main

if __name__ == "__main__":
    main()
