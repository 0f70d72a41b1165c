"""Sending files, by the tus protocol."""

from typing import Any

from django.conf import settings
from django.urls import reverse
from django.utils.http import http_date
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, OpenApiResponse, extend_schema
from rest_framework import exceptions, serializers
from rest_framework.request import Request
from rest_framework.response import Response

from backend.access.routes import route
from backend.access.rules import Permission
from backend.api.base import ApiView, ListView
from backend.api.fields import RowField
from backend.models import Session, Site, Upload
from backend.recordings.placing import place_files
from backend.uploads import headers, transfer
from backend.uploads.streaming import CONTENT_TYPE, body_pieces
from workers.issues import Refusal

_STATUSES = {
    "wrong-offset": 409,
    "tus-version": 412,
    "too-large": 413,
    "upload-busy": 423,
    "piece-damaged": 460,
    "disk-full": 507,
}


class UploadSerializer(serializers.ModelSerializer):
    expires_at = serializers.DateTimeField()
    state = serializers.CharField(help_text="sending, paused or finished.")

    class Meta:
        model = Upload
        fields = ["id", "session", "name", "length", "offset", "state", "recording", "expires_at"]


class NamesSerializer(serializers.Serializer):
    names = serializers.ListField(
        child=serializers.CharField(max_length=1000, trim_whitespace=False), max_length=1000
    )
    session = RowField(Session, required=False, help_text="Where the files are meant to go.")


class PlacementSerializer(serializers.Serializer):
    name = serializers.CharField()
    is_recording = serializers.BooleanField(help_text="Going by the name's ending.")
    session = serializers.UUIDField(source="session.pk", allow_null=True)
    session_label = serializers.CharField(source="label", allow_blank=True)
    doubt = serializers.CharField(allow_blank=True, help_text="Why to ask before sending it.")


def _header(name: str, kind: Any, description: str = "", **options: Any) -> OpenApiParameter:
    return OpenApiParameter(name, kind, "header", description=description, **options)


def _refused(*codes: str) -> dict[int, OpenApiResponse]:
    error = {"$ref": "#/components/schemas/Error"}
    return {_STATUSES[code]: OpenApiResponse(error, code) for code in ("tus-version", *codes)}


_VERSION = _header("Tus-Resumable", str, required=True, enum=[headers.VERSION])
_BYTES = {"type": "integer", "minimum": 0}


class TusView(ApiView):
    serializer_class = UploadSerializer

    def initial(self, request: Request, *args: Any, **kwargs: Any) -> None:
        super().initial(request, *args, **kwargs)
        speaks_tus = request.headers.get("Tus-Resumable") == headers.VERSION
        if request.method not in ("GET", "OPTIONS") and not speaks_tus:
            raise Refusal("tus-version", f"Send the header Tus-Resumable: {headers.VERSION}.")

    def handle_exception(self, error: Exception) -> Response:
        response = super().handle_exception(error)
        if isinstance(error, Refusal):
            response.status_code = _STATUSES.get(error.code, response.status_code)
        return response

    @property
    def default_response_headers(self) -> dict[str, str]:
        version = {"Tus-Resumable": headers.VERSION, "Tus-Version": headers.VERSION}
        return super().default_response_headers | version


class Uploads(TusView, ListView):
    def get(self, request: Request, session: Session) -> Response:
        """The session's unfinished uploads."""
        return self.page(session.uploads.exclude(state=Upload.State.FINISHED))

    @extend_schema(exclude=True)
    def options(self, request: Any, *args: Any, **kwargs: Any) -> Response:
        offered = {
            "Tus-Extension": ",".join(headers.EXTENSIONS),
            "Tus-Checksum-Algorithm": ",".join(headers.CHECKSUM_ALGORITHMS),
            "Tus-Max-Size": str(settings.MAX_UPLOAD_BYTES),
        }
        return Response(status=204, headers=offered)

    @extend_schema(
        request=None,
        parameters=[
            _VERSION,
            _header("Upload-Length", _BYTES, required=True),
            _header("Upload-Metadata", str, "Any of filename, sha256, run and fingerprint."),
        ],
        responses={201: UploadSerializer, **_refused("disk-full")},
    )
    def post(self, request: Request, session: Session) -> Response:
        """Begin an upload. `Location` says where its bytes go."""
        file = headers.read_announcement(request.headers)
        upload = transfer.begin_upload(self.user, session, file)
        location = {"Location": reverse("api:upload", args=[upload.pk])}
        return Response(self.get_serializer(upload).data, 201, headers=location | _state(upload))


class UploadDetail(TusView):
    def get(self, request: Request, upload: Upload) -> Response:
        """Once it is finished, `recording` is the run that the file became part of."""
        return self.one(upload)

    @extend_schema(exclude=True)
    def head(self, request: Request, upload: Upload) -> Response:
        transfer.confirm_offset(upload)
        metadata = {"Upload-Metadata": upload.metadata} if upload.metadata else {}
        return Response(headers={"Upload-Length": str(upload.length)} | _state(upload) | metadata)

    @extend_schema(
        request={CONTENT_TYPE: OpenApiTypes.BINARY},
        parameters=[
            _VERSION,
            _header("Upload-Offset", _BYTES, "As a HEAD request gives it.", required=True),
            _header("Upload-Checksum", str, "sha256 or sha1, a space, and the digest in Base64."),
        ],
        responses={
            204: None,
            **_refused("wrong-offset", "upload-busy", "piece-damaged", "disk-full"),
        },
    )
    def patch(self, request: Request, upload: Upload) -> Response:
        """Send the next bytes. With the last, the file is checked and its session analysed."""
        if (kind := request.headers.get("Content-Type", "")).lower() != CONTENT_TYPE:
            raise exceptions.UnsupportedMediaType(kind, f"Send the bytes as {CONTENT_TYPE}.")
        offset = headers.read_count(request.headers, "Upload-Offset")
        checksum = headers.read_checksum(request.headers)
        transfer.continue_upload(upload, offset, body_pieces(request._request), checksum)
        return Response(status=204, headers=_state(upload))

    @extend_schema(parameters=[_VERSION], responses={204: None, **_refused()})
    def delete(self, request: Request, upload: Upload) -> Response:
        """Discard what was sent. A finished upload's recording stays."""
        transfer.abandon_upload(upload)
        return Response(status=204)

    @extend_schema(exclude=True)
    def post(self, request: Request, upload: Upload) -> Response:
        """For clients that cannot send the other methods."""
        handlers = {"PATCH": self.patch, "DELETE": self.delete, "HEAD": self.head}
        if handler := handlers.get(request.headers.get("X-HTTP-Method-Override", "").upper()):
            return handler(request, upload)
        raise exceptions.MethodNotAllowed("POST")


def _state(upload: Upload) -> dict[str, str]:
    expires = http_date(upload.expires_at.timestamp())
    return {"Upload-Offset": str(upload.offset), "Upload-Expires": expires}


class Placements(ApiView):
    pagination_class = None

    @extend_schema(request=NamesSerializer, responses=PlacementSerializer(many=True))
    def post(self, request: Request, site: Site) -> Response:
        """The session that each file's name proposes. Nothing is stored."""
        asked = self.valid(NamesSerializer)
        if (session := asked.get("session")) and session.participant.site != site:
            raise Refusal("other-site", "Give a session of this site.")
        placements = place_files(site, asked["names"], session)
        return Response(PlacementSerializer(placements, many=True).data)


RUN = Permission.RUN_VISITS
urlpatterns = [
    route(
        "sessions/<uuid:session>/uploads/", Uploads, name="uploads", get=RUN, post=RUN, options=RUN
    ),
    route(
        "uploads/<uuid:upload>/",
        UploadDetail,
        name="upload",
        get=RUN,
        patch=RUN,
        delete=RUN,
        post=RUN,
    ),
    route("sites/<uuid:site>/placements/", Placements, name="placements", post=RUN),
]
