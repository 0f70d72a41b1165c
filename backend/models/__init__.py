"""The schema. Models hold data and constraints; what changes them is in the domain packages."""

from backend.models.accounts import ApiToken, User
from backend.models.answers import Answer, Correction, Response, Score
from backend.models.audit import AuditEntry
from backend.models.cohorts import CohortAverage
from backend.models.consent import Consent, ConsentText, ConsentVersion
from backend.models.exports import Export, Snapshot, SnapshotMember
from backend.models.files import FileDeletion, StoredFile
from backend.models.instruments import Edition, OwnInstrument, ScoringSetting, Wording
from backend.models.jobs import Heartbeat, Job, RequestCount
from backend.models.links import Link, SignUp
from backend.models.live import Revision
from backend.models.members import Invitation, Membership, Role
from backend.models.participants import Erasure, Identity, Participant, Session
from backend.models.recordings import QualityFile, Recording, RecordingFile, RunDecision
from backend.models.results import CachedStep, Measure, PermutationTest, Result
from backend.models.setups import SetupVersion, SiteSetup
from backend.models.studies import Cohort, ProtocolVersion, Site, Study
from backend.models.uploads import Upload
