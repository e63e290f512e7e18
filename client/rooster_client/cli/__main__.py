import sys

from rooster_client.cli import main

sys.exit(main())
