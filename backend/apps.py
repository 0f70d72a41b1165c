from django.apps import AppConfig
from django.db.models.signals import post_delete, post_migrate


class BackendConfig(AppConfig):
    name = "backend"

    def ready(self) -> None:
        from backend import audit, files

        post_migrate.connect(audit.forbid_rewriting, sender=self)
        post_delete.connect(files.schedule_deletion, sender=self.get_model("StoredFile"))
