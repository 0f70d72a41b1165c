from tests.browser.conftest import server  # noqa: F401
from tests.uploading import lab  # noqa: F401
