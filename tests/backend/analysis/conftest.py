from tests.uploading import lab  # noqa: F401
