"""Settings. What an installation may change comes from the environment; see docs/running.md."""

import os
from pathlib import Path
from typing import Any

from django.utils.functional import lazy

from portal.environment import database_at, listed, networks, positive_count, positive_seconds
from portal.home import forget_real_installation, home_path, is_demo, secret_key
from portal.secret_key import shared_key

PORTAL_DIR = Path(__file__).resolve().parent
HOME = home_path()
IS_DEMO = is_demo()
if IS_DEMO:
    forget_real_installation()

DEBUG = False
HOSTS = listed("FLEXDESK_HOSTS")
PROXIES = networks("FLEXDESK_PROXIES")
# Where no names are given, a proxy decides which reach the site.
ALLOWED_HOSTS = ["localhost", "127.0.0.1", "[::1]", *(HOSTS or (["*"] if PROXIES else []))]
# Not public, yet open to the addresses that users enter.
ALLOWED_NETWORKS = networks("FLEXDESK_ALLOWED_NETWORKS")

INSTALLED_APPS = [
    "portal",
    "buildings.audit",
    "buildings.portfolio",
    "buildings.jobs",
    "buildings.alerts",
    "buildings.metering",
    "buildings.weather",
    "buildings.forecasts",
    "buildings.estimates",
    "buildings.schedules",
    "buildings.programmes",
    "buildings.nominations",
    "buildings.baselines",
    "buildings.events",
    "buildings.appliances",
    "buildings.settlements",
    "buildings.tariffs",
    "buildings.advice",
    "buildings.notifications",
    "buildings.openadr",
    "buildings.accounts",
    "buildings.imports",
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.messages",
    "django.contrib.sessions",
    "django.contrib.staticfiles",
    "django_htmx",
    "rest_framework",
    "drf_spectacular",
    "drf_spectacular_sidecar",
]
MIDDLEWARE = [
    "django.middleware.security.SecurityMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "csp.middleware.CSPMiddleware",
    "portal.api.errors.api_error_middleware",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "portal.accounts.auditing.audit_middleware",
    "portal.accounts.gate.SignInGate",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "django_htmx.middleware.HtmxMiddleware",
]
ROOT_URLCONF = "portal.urls"

if PROXIES:
    MIDDLEWARE.insert(0, "portal.serving.proxy.proxy_middleware")
    SECURE_PROXY_SSL_HEADER = ("HTTP_X_FORWARDED_PROTO", "https")
    SECURE_SSL_REDIRECT = SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = True
    SECURE_REDIRECT_EXEMPT = ["^healthz$"]
    SECURE_HSTS_SECONDS = 365 * 24 * 3600
    SECURE_HSTS_INCLUDE_SUBDOMAINS = SECURE_HSTS_PRELOAD = True
    # For a proxy that does not pass on the Host header. A name that starts with a dot covers its subdomains.
    CSRF_TRUSTED_ORIGINS = [f"https://{'*' * name.startswith('.')}{name}" for name in HOSTS if name != "*"]

# Storage

DATABASES: dict[str, dict[str, Any]] = {
    "default": database_at(os.environ["DATABASE_URL"])
    if os.environ.get("DATABASE_URL")
    else {"ENGINE": "django.db.backends.sqlite3", "NAME": HOME / "flexdesk.sqlite3"}
}
IS_SQLITE = DATABASES["default"].get("ENGINE") == "django.db.backends.sqlite3"
if IS_SQLITE:
    # IMMEDIATE makes a second writer wait its turn instead of failing.
    DATABASES["default"]["OPTIONS"] = {
        "transaction_mode": "IMMEDIATE",
        "timeout": 60,
        "init_command": "PRAGMA journal_mode=WAL;",
    }
else:
    # A new connection costs more than most jobs and requests do. One that has died is replaced before use.
    DATABASES["default"] |= {"CONN_MAX_AGE": 600, "CONN_HEALTH_CHECKS": True}
    # A server that vanishes without a word is given up in half a minute. The URL may say otherwise.
    DATABASES["default"]["OPTIONS"] = {
        "application_name": "flexdesk",
        "connect_timeout": 10,
        "keepalives_idle": 10,
        "keepalives_interval": 5,
        "keepalives_count": 4,
        "tcp_user_timeout": 30_000,
    } | DATABASES["default"].get("OPTIONS", {})
# Lazy, so that a command that needs no database makes no home and no connection.
SECRET_KEY = os.environ.get("FLEXDESK_SECRET_KEY") or (
    lazy(secret_key, str)(HOME) if IS_SQLITE else lazy(shared_key, str)()
)
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"
TIME_ZONE = "UTC"
USE_TZ = True
USE_I18N = False

# People

AUTH_USER_MODEL = "portfolio.User"
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": "django.contrib.auth.password_validation.MinimumLengthValidator"},
    {"NAME": "django.contrib.auth.password_validation.NumericPasswordValidator"},
]
LOGIN_URL = "sign-in"

# Pages

TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        # A checkout has the templates at its top; the wheel has them inside this package.
        "DIRS": [] if (PORTAL_DIR / "templates").is_dir() else [PORTAL_DIR.parent / "templates"],
        "APP_DIRS": True,
        "OPTIONS": {
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
                "portal.ui.navigation.layout",
            ],
            "builtins": ["django.templatetags.static", "portal.templatetags.ui"],
        },
    }
]
CONTENT_SECURITY_POLICY = {
    "DIRECTIVES": {
        "default-src": ["'self'"],
        "style-src": ["'self'", "'unsafe-inline'"],  # Plotly and Swagger UI write their own styles.
        "img-src": ["'self'", "data:", "blob:"],  # The QR code, and a chart that is saved as a picture.
        "object-src": ["'none'"],
        "base-uri": ["'none'"],
        "form-action": ["'self'"],
        "frame-ancestors": ["'none'"],
    }
}
STATIC_URL = "static/"
WHITENOISE_USE_FINDERS = True  # Static files are served from their packages, with no collecting step.

# API

DATA_UPLOAD_MAX_MEMORY_SIZE = 20_000_000
API_REQUESTS_PER_MINUTE = positive_count("FLEXDESK_API_REQUESTS_PER_MINUTE", 6000)
API_GUESSES_PER_MINUTE = positive_count("FLEXDESK_API_GUESSES_PER_MINUTE", 60)
REST_FRAMEWORK = {
    "DEFAULT_AUTHENTICATION_CLASSES": ["portal.api.authentication.BearerAuthentication"],
    "DEFAULT_PERMISSION_CLASSES": ["rest_framework.permissions.IsAuthenticated"],
    "DEFAULT_PARSER_CLASSES": ["rest_framework.parsers.JSONParser"],
    "DEFAULT_RENDERER_CLASSES": ["rest_framework.renderers.JSONRenderer"],
    "DEFAULT_PAGINATION_CLASS": "portal.api.paging.Paging",
    "DEFAULT_SCHEMA_CLASS": "portal.api.schema.ApiSchema",
    "EXCEPTION_HANDLER": "portal.api.errors.answer_error",
}
SPECTACULAR_SETTINGS = {
    "TITLE": "Flexdesk",
    "VERSION": "1",
    "DESCRIPTION": "Power is mean kW, an interval is named by its start, and an unknown figure is null.",
    "COMPONENT_SPLIT_REQUEST": True,
    "SCHEMA_PATH_PREFIX": "/api/v1",
    "SORT_OPERATIONS": False,
    "POSTPROCESSING_HOOKS": [],  # Choices stay in their fields, and need no names of their own.
}

# Work

JOB_LEASE_SECONDS = positive_seconds("FLEXDESK_JOB_LEASE_SECONDS", 30.0)
JOB_TIME_LIMIT_SECONDS = positive_seconds("FLEXDESK_JOB_TIME_LIMIT_SECONDS", 300.0)
WEATHER_TIMEOUT_SECONDS = positive_seconds("FLEXDESK_WEATHER_TIMEOUT_SECONDS", 10.0)
CELERY_BROKER_URL = os.environ.get("CELERY_BROKER_URL") or "filesystem://"
CELERY_BROKER_TRANSPORT_OPTIONS: dict[str, Any]
if CELERY_BROKER_URL == "filesystem://":
    CELERY_BROKER_URL += "localhost"  # Kombu warns of an address without a host.
    CELERY_BROKER_TRANSPORT = "portal.serving.broker:Transport"
    CELERY_BROKER_TRANSPORT_OPTIONS = {"folder": str(HOME / "queue"), "polling_interval": 0.2}
else:
    # A request does not wait for a broker that is away: its job is stored, and is announced again.
    CELERY_BROKER_TRANSPORT_OPTIONS = {"max_retries": 0}
    if CELERY_BROKER_URL.startswith("redis"):
        CELERY_BROKER_TRANSPORT_OPTIONS |= {"socket_connect_timeout": 2, "socket_timeout": 5}
        # A worker whose acknowledgement fails to reach Redis never asks for another message. Jobs need none.
        CELERY_BROKER_TRANSPORT_OPTIONS |= {"ack_emulation": False}
    else:
        CELERY_BROKER_TRANSPORT_OPTIONS |= {"write_timeout": 5}
CELERY_BROKER_CONNECTION_MAX_RETRIES = None  # A worker waits for it for as long as it takes.
CELERY_BROKER_HEARTBEAT = 0  # A busy solo worker cannot send one, and RabbitMQ would hang up.
CELERY_DB_REUSE_MAX = 10_000  # Celery would connect for each task. portal/celery.py applies Django's rule.
CELERY_TASK_IGNORE_RESULT = True
CELERY_TASK_DEFAULT_QUEUE = "urgent"
# No task is acknowledged late, so this changes nothing. Unset, it warns.
CELERY_WORKER_CANCEL_LONG_RUNNING_TASKS_ON_CONNECTION_LOSS = True
CELERY_WORKER_ENABLE_REMOTE_CONTROL = False
CELERY_WORKER_HIJACK_ROOT_LOGGER = False
CELERY_WORKER_PREFETCH_MULTIPLIER = 1
# A tick comes often enough to see a lease run out, and outlives a backlog of urgent work.
CELERY_BEAT_SCHEDULE = {
    "tick": {"task": "flexdesk.tick", "schedule": min(JOB_LEASE_SECONDS / 3, 10), "options": {"expires": 600}}
}

LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {"plain": {"format": "{asctime} {levelname} {name}: {message}", "style": "{"}},
    "handlers": {"stderr": {"class": "logging.StreamHandler", "formatter": "plain"}},
    "root": {"handlers": ["stderr"], "level": "WARNING"},
    "loggers": {"django.request": {"level": "ERROR"}},
}

# The demo

DEMO_SIGN_INS: list[tuple[str, str, str]] = []  # Username, role and password.
if IS_DEMO:
    INSTALLED_APPS.append("buildings.demo")
    DEMO_SIGN_INS = [(role, role, f"demo-{role}") for role in ("admin", "staff", "owner")]
    # Browsers share cookies between the ports of a host.
    SESSION_COOKIE_NAME, CSRF_COOKIE_NAME = "demo_sessionid", "demo_csrftoken"
