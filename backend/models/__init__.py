"""The schema. Models hold data and constraints; what changes them is in the domain packages."""

from backend.models.accounts import ApiToken, User
from backend.models.answers import Response, Score
from backend.models.audit import AuditEntry
from backend.models.consent import Consent, ConsentVersion
from backend.models.files import FileDeletion, StoredFile
from backend.models.jobs import Job
from backend.models.links import Link
from backend.models.live import Revision
from backend.models.members import Invitation, Membership, Role
from backend.models.participants import Erasure, Identity, Participant, Session
from backend.models.recordings import Recording
from backend.models.results import Measure, Result
from backend.models.studies import Cohort, ProtocolVersion, Site, Study
