from django.db import models

from backend.models.files import StoredFile
from backend.models.studies import Study


class CohortAverage(models.Model):
    """The latest averages that a worker made for one selection of participants.

    The file lists all of them as its owners, so erasing any one removes it, and this row with it.
    """

    study = models.ForeignKey(Study, models.CASCADE, related_name="+")
    audience = models.CharField(max_length=64)  # a hash of the sites that the asker may see
    selection = models.CharField(max_length=64)  # of the audience, the filters and the pool
    inputs = models.CharField(max_length=64)  # of the results, the design and the code version
    file = models.OneToOneField(StoredFile, models.CASCADE, related_name="+")

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["study", "selection"], name="cohort_average_once")
        ]
