"""The ASGI application that uvicorn serves."""

import os

import django

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "backend.settings")
django.setup(set_prefix=False)

from backend.handler import Handler  # noqa: E402
from backend.uploads.streaming import stream_upload_bodies  # noqa: E402

application = stream_upload_bodies(Handler())
