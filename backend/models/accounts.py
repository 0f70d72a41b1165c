from django.contrib.auth.base_user import AbstractBaseUser, BaseUserManager
from django.db import models

from backend.models.base import Record


class User(Record, AbstractBaseUser):
    email = models.EmailField(unique=True)  # in lower case
    name = models.CharField(max_length=120, blank=True)
    is_active = models.BooleanField(default=True)
    # Runs the server. That alone opens no study.
    is_operator = models.BooleanField(default=False)

    objects = BaseUserManager["User"]()

    USERNAME_FIELD = "email"
    EMAIL_FIELD = "email"

    def __str__(self) -> str:
        return self.name or self.email


class ApiToken(Record):
    user = models.ForeignKey(User, models.CASCADE, related_name="api_tokens")
    name = models.CharField(max_length=80)
    digest = models.CharField(max_length=64, unique=True)
    last_used_on = models.DateField(null=True)

    class Meta:
        ordering = ["created_at"]
