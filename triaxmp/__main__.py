"""``python -m triaxmp``, the same as the ``triaxmp`` command."""

from triaxmp.cli.main import main

if __name__ == "__main__":
    main()
