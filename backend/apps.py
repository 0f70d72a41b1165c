from django.apps import AppConfig
from django.db.models.signals import post_delete, post_migrate


class BackendConfig(AppConfig):
    name = "backend"

    def ready(self) -> None:
        from allauth.account.signals import password_reset

        from backend import audit, files
        from backend.accounts.users import revoke_api_tokens

        post_migrate.connect(audit.forbid_rewriting, sender=self)
        post_delete.connect(files.schedule_deletion, sender=self.get_model("StoredFile"))
        password_reset.connect(revoke_api_tokens)
