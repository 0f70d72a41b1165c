"""A set-up as text: its versions, and writing one by hand."""

from io import BytesIO
from pathlib import Path
from tempfile import TemporaryDirectory

from django import forms
from django.contrib import messages
from django.core.files.uploadedfile import UploadedFile
from django.db import transaction
from django.db.models import QuerySet
from django.http import FileResponse, HttpResponse
from django.shortcuts import redirect, render
from django.template.defaultfilters import pluralize
from django.utils.text import slugify

from backend.access.routes import PageRequest
from backend.access.rules import Permission, may
from backend.models import Recording, SetupVersion, Site, SiteSetup
from backend.recordings.placing import condition_labels, session_label
from backend.recordings.setups import change_setup, create_setup, revise_setup
from frontend.forms import bind, refusals_shown_on
from workers.reading.setup import Setup, load_setup, parse_setup

_RUNS_SHOWN = 50


class SetupForm(forms.Form):
    name = forms.CharField(max_length=120)
    text = forms.CharField(
        label="Set-up, as YAML",
        required=False,
        strip=False,
        widget=forms.Textarea({"class": "code", "rows": 12, "spellcheck": "false"}),
    )
    file = forms.FileField(label="Or a set-up file", required=False)

    def content(self) -> Setup:
        file = self.cleaned_data["file"]
        return read_setup_file(file) if file else parse_setup(self.cleaned_data["text"])


class RevisionForm(SetupForm):
    note = forms.CharField(label="What changed, and why", max_length=300, required=False)


def read_setup_file(file: UploadedFile) -> Setup:
    with TemporaryDirectory(prefix="rolandic-") as folder:
        path = Path(folder, "setup.yaml")
        path.write_bytes(file.read(2**20))
        return load_setup(path)


def runs_read_with(setup: SiteSetup) -> QuerySet[Recording]:
    return Recording.objects.filter(setup_version__setup=setup)


def new_page(request: PageRequest, site: Site) -> HttpResponse:
    form = bind(SetupForm, request)
    if form.is_valid():
        with refusals_shown_on(form):
            setup = create_setup(request.user, site, form.cleaned_data["name"], form.content())
            messages.success(request, "Saved. Waiting and later files that it fits will use it.")
            return redirect("setup", setup.pk)
    return render(request, "setups/new.html", {"site": site, "form": form})


def setup_page(request: PageRequest, site_setup: SiteSetup) -> HttpResponse:
    earlier, runs = site_setup.latest, runs_read_with(site_setup)
    count = runs.count()
    form = bind(RevisionForm, request, initial={"name": site_setup.name, "text": earlier.text})
    if form.is_valid():
        with refusals_shown_on(form), transaction.atomic():
            given = form.cleaned_data
            if given["name"] != site_setup.name:
                change_setup(request.user, site_setup, name=given["name"])
            version = revise_setup(request.user, site_setup, form.content(), given["note"])
            again = f"{count} run{pluralize(count)} will be read again."
            news = f"Saved as version {version.number}. {again}"
            messages.success(request, "Saved. No result changes." if version == earlier else news)
            return redirect("setup", site_setup.pk)
        site_setup.refresh_from_db()
    labels = condition_labels(site_setup.site)
    shown = runs.select_related("session__participant").order_by("-created_at")[:_RUNS_SHOWN]
    context = {
        "site": site_setup.site,
        "setup": site_setup,
        "form": form if may(request.user, Permission.RUN_VISITS, site_setup) else None,
        "versions": site_setup.versions.select_related("created_by"),
        "count": count,
        "runs": [(each, session_label(each.session, labels)) for each in shown],
    }
    return render(request, "setups/setup.html", context)


def retire(request: PageRequest, site_setup: SiteSetup) -> HttpResponse:
    change_setup(request.user, site_setup, retired="restore" not in request.POST)
    return redirect("setup", site_setup.pk)


def yaml(request: PageRequest, setup_version: SetupVersion) -> FileResponse:
    name = f"{slugify(setup_version.setup.name) or 'setup'}-{setup_version.number}.yaml"
    content = BytesIO(setup_version.text.encode())
    return FileResponse(content, as_attachment=True, filename=name, content_type="application/yaml")
