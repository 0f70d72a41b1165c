import sys

from frontend.commands import main

sys.exit(main())
