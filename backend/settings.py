"""Django's settings, from the environment. With none set, this is embedded mode."""

import os
from importlib.util import find_spec
from typing import Any
from urllib.parse import unquote

import dj_database_url
import psutil

from backend import data_folder, environment
from workers.issues import Refusal

DATA_DIR = data_folder.set_up(data_folder.locate())
_public = environment.public_address()
PUBLIC_URL = f"{_public.scheme}://{_public.netloc.lower()}"
REDIS_URL = os.environ.get("REDIS_URL", "")
environment.address("REDIS_URL", "redis", "rediss")

MAX_UPLOAD_BYTES = int(environment.number("ROLANDIC_MAX_UPLOAD_BYTES", 2 * 2**30))
MAX_FORM_BYTES = 32 * 2**20  # a request that carries a table; recordings come by tus
DATA_UPLOAD_MAX_MEMORY_SIZE = 4 * 2**20  # any other request
API_REQUESTS_PER_MINUTE = int(environment.number("ROLANDIC_API_REQUESTS_PER_MINUTE", 1200, 0))
JOB_SECONDS = environment.number("ROLANDIC_JOB_SECONDS", 4 * 3600)
JOB_MEMORY_BYTES = int(
    environment.number("ROLANDIC_JOB_MEMORY_BYTES", 0.6 * psutil.virtual_memory().total)
)
# A process that is silent for this long counts as dead. Beats and sweeps are fractions of it.
STALL_SECONDS = environment.number("ROLANDIC_STALL_SECONDS", 60)

DEBUG = False
SECRET_KEY = environment.secret_key(DATA_DIR)
_host = f"[{_public.hostname}]" if ":" in str(_public.hostname) else _public.hostname
ALLOWED_HOSTS = [_host, "127.0.0.1", "localhost", "[::1]"]
CSRF_TRUSTED_ORIGINS = [PUBLIC_URL]
SESSION_COOKIE_AGE = 12 * 3600
if _public.scheme == "https":
    SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = SECURE_SSL_REDIRECT = True
    SECURE_REDIRECT_EXEMPT = [r"^healthz$"]
    SECURE_HSTS_SECONDS = 365 * 86400
    SECURE_HSTS_INCLUDE_SUBDOMAINS = SECURE_HSTS_PRELOAD = True

INSTALLED_APPS = [
    "frontend",
    "backend",
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.sessions",
    "django.contrib.messages",
    "django.contrib.staticfiles",
    "django.contrib.humanize",
    "django.forms",
    "allauth",
    "allauth.account",
    "allauth.mfa",
    "django_htmx",
    "rest_framework",
    "drf_spectacular",
]
MIDDLEWARE = [
    "django.middleware.security.SecurityMiddleware",
    "backend.middleware.StaticFiles",
    "backend.middleware.protect_responses",
    "backend.middleware.explain_wrong_host",
    "backend.middleware.OutagePages",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "allauth.account.middleware.AccountMiddleware",
    "django_htmx.middleware.HtmxMiddleware",
    "frontend.pages.errors.RefusalPages",
]
ROOT_URLCONF = "frontend.urls"
TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "APP_DIRS": True,
        "OPTIONS": {
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
                "frontend.navigation.page_context",
            ],
        },
    }
]
FORM_RENDERER = "frontend.forms.FormRenderer"

DATABASES: dict[str, Any]
if environment.address("DATABASE_URL", "postgres", "postgresql").scheme:
    DATABASES = {"default": dj_database_url.config()}
    DATABASES["default"]["OPTIONS"] = {
        "connect_timeout": 10,
        "keepalives_idle": 30,
        "tcp_user_timeout": 60_000,  # ms; else a severed connection hangs for a quarter of an hour
        # A short reconnect_timeout keeps the pool from backing off for minutes after an outage.
        "pool": {"min_size": 1, "max_size": 20, "timeout": 10, "reconnect_timeout": 3},
        **DATABASES["default"].get("OPTIONS", {}),
    }
else:
    DATABASES = {
        "default": {
            "ENGINE": "django.db.backends.sqlite3",
            "NAME": DATA_DIR / "rolandic.sqlite3",
            "CONN_MAX_AGE": None,
            "OPTIONS": {
                # A transaction that upgrades from reading to writing fails instead of waiting.
                "transaction_mode": "IMMEDIATE",
                "timeout": 30,
                # secure_delete overwrites erased rows, which would otherwise stay in free pages.
                "init_command": "PRAGMA journal_mode=WAL; PRAGMA secure_delete=ON",
            },
        }
    }
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"
# Holds sign-in attempts. In the database, they count across processes and outlast the broker.
CACHES = {
    "default": {
        "BACKEND": "django.core.cache.backends.db.DatabaseCache",
        "LOCATION": "rolandic_cache",
        "OPTIONS": {"MAX_ENTRIES": 100_000},
    }
}

STORAGES: dict[str, Any] = {
    "default": {
        "BACKEND": "django.core.files.storage.FileSystemStorage",
        "OPTIONS": {"location": DATA_DIR / "files"},
    },
    "staticfiles": {"BACKEND": "django.contrib.staticfiles.storage.StaticFilesStorage"},
}
if (_bucket := environment.address("ROLANDIC_S3_URL", "s3")).scheme:
    if not find_spec("storages"):
        raise Refusal("bad-setting", "ROLANDIC_S3_URL needs Rolandic's s3 extra. Install it.")
    STORAGES["default"] = {
        "BACKEND": "storages.backends.s3.S3Storage",
        "OPTIONS": {
            "bucket_name": _bucket.netloc,
            "location": _bucket.path.strip("/"),
            "max_memory_size": 8 * 2**20,  # a larger file is read through the disk
        },
    }
STATIC_URL = f"/static/{environment.static_edition()}/"
STATICFILES_DIRS = [("plotly", environment.package_folder("plotly") / "package_data")]
WHITENOISE_USE_FINDERS = True

LOG_LEVEL = environment.choice("ROLANDIC_LOG_LEVEL", "INFO", "DEBUG", "WARNING", "ERROR")
LOGGING_CONFIG: str | None = "backend.logs.configure"
LOGGING = {"level": LOG_LEVEL}

AUTH_USER_MODEL = "backend.User"
AUTHENTICATION_BACKENDS = ["allauth.account.auth_backends.AuthenticationBackend"]
AUTH_PASSWORD_VALIDATORS = [
    {
        "NAME": "django.contrib.auth.password_validation.MinimumLengthValidator",
        "OPTIONS": {"min_length": 12},
    },
    {"NAME": "django.contrib.auth.password_validation.CommonPasswordValidator"},
    {"NAME": "django.contrib.auth.password_validation.NumericPasswordValidator"},
]
LOGIN_URL = "account_login"
LOGIN_REDIRECT_URL = "home"
ACCOUNT_ADAPTER = "backend.accounts.adapter.AccountAdapter"
ACCOUNT_LOGIN_METHODS = {"email"}
ACCOUNT_SIGNUP_FIELDS = ["email*", "password1*"]
ACCOUNT_USER_MODEL_USERNAME_FIELD = None
ACCOUNT_EMAIL_VERIFICATION = "none"
ACCOUNT_EMAIL_UNKNOWN_ACCOUNTS = False
ACCOUNT_EMAIL_SUBJECT_PREFIX = "Rolandic: "
ACCOUNT_SESSION_REMEMBER = True
MFA_TOTP_ISSUER = "Rolandic"

_smtp = environment.address("ROLANDIC_SMTP_URL", "smtp", "smtp+tls", "smtps")
SENDS_MAIL = bool(_smtp.hostname)
EMAIL_BACKEND = f"django.core.mail.backends.{'smtp' if SENDS_MAIL else 'dummy'}.EmailBackend"
EMAIL_HOST = _smtp.hostname
EMAIL_USE_SSL = _smtp.scheme == "smtps"
EMAIL_USE_TLS = _smtp.scheme == "smtp+tls"
EMAIL_PORT = _smtp.port or (465 if EMAIL_USE_SSL else 587 if EMAIL_USE_TLS else 25)
EMAIL_HOST_USER = unquote(_smtp.username or "")
EMAIL_HOST_PASSWORD = unquote(_smtp.password or "")
EMAIL_TIMEOUT = 15
DEFAULT_FROM_EMAIL = os.environ.get("ROLANDIC_MAIL_FROM") or f"rolandic@{_host}"

LANGUAGE_CODE = "en"
LANGUAGES = [("en", "English"), ("pt-br", "Português (Brasil)")]
TIME_ZONE = "UTC"
USE_TZ = True

REST_FRAMEWORK: dict[str, Any] = {
    "DEFAULT_AUTHENTICATION_CLASSES": [
        "backend.api.authentication.TokenAuthentication",
        "rest_framework.authentication.SessionAuthentication",
    ],
    "DEFAULT_RENDERER_CLASSES": ["rest_framework.renderers.JSONRenderer"],
    "DEFAULT_PARSER_CLASSES": ["rest_framework.parsers.JSONParser"],
    "DEFAULT_PAGINATION_CLASS": "backend.api.paging.Paging",
    "DEFAULT_SCHEMA_CLASS": "backend.api.inspection.AutoSchema",
    "DEFAULT_THROTTLE_CLASSES": ["backend.rates.ApiRate"],
    "EXCEPTION_HANDLER": "backend.api.errors.error_response",
    "URL_FORMAT_OVERRIDE": None,
}
SPECTACULAR_SETTINGS: dict[str, Any] = {
    "TITLE": "Rolandic",
    "VERSION": "1",
    "SCHEMA_PATH_PREFIX": "/api/v1",
    "COMPONENT_SPLIT_REQUEST": True,
    "POSTPROCESSING_HOOKS": ["backend.api.errors.describe_errors"],
}
