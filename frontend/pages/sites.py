"""Sites and cohorts, and each site's list of who lacks what."""

from django import forms
from django.core.paginator import Paginator
from django.db.models import Count, Q, QuerySet
from django.http import HttpResponse
from django.shortcuts import redirect, render

from backend.access.routes import PageRequest, route
from backend.access.rules import Permission, may, visible
from backend.models import Cohort, Participant, Site, Study
from backend.participants.progress import progress_of
from backend.studies import creation
from frontend.forms import bind, refusals_shown_on
from frontend.pages.participants import PAGE_SIZE


class NameForm(forms.Form):
    name = forms.CharField(max_length=120)


class SiteForm(NameForm):
    code = Site._meta.get_field("code").formfield()


def sites(request: PageRequest, study: Study) -> HttpResponse:
    return _overview(request, study)


def add_site(request: PageRequest, study: Study) -> HttpResponse:
    form = SiteForm(request.POST, prefix="site")
    if form.is_valid():
        with refusals_shown_on(form):
            creation.add_site(request.user, study, **form.cleaned_data)
            return redirect("sites", study.pk)
    return _overview(request, study, site_form=form)


def add_cohort(request: PageRequest, study: Study) -> HttpResponse:
    form = NameForm(request.POST, prefix="cohort")
    if form.is_valid():
        with refusals_shown_on(form):
            creation.add_cohort(request.user, study, **form.cleaned_data)
            return redirect("sites", study.pk)
    return _overview(request, study, cohort_form=form)


def _overview(request: PageRequest, study: Study, **refused: forms.Form) -> HttpResponse:
    people = visible(request.user, Participant).filter(site__study=study, withdrawn_at=None)
    in_cohort = dict(people.values_list("cohort").order_by().annotate(Count("pk")))
    context = {
        "sites": _with_counts(visible(request.user, Site).filter(study=study)),
        "cohorts": [(cohort, in_cohort.get(cohort.pk, 0)) for cohort in study.cohorts.all()],
        "has_consent_text": study.consent_versions.exclude(published_at=None).exists(),
        "site_form": SiteForm(prefix="site"),
        "cohort_form": NameForm(prefix="cohort"),
    }
    return render(request, "sites/list.html", context | refused)


def _with_counts(sites: QuerySet[Site]) -> QuerySet[Site]:
    return sites.order_by("name").annotate(
        enrolled=Count("participants", filter=Q(participants__withdrawn_at=None)),
        withdrawn=Count("participants__withdrawn_at"),
    )


def site_page(request: PageRequest, site: Site) -> HttpResponse:
    rows = progress_of(site.study, site.participants.filter(withdrawn_at=None))
    unfinished = [row for row in rows if row.lacks or row.deviations]
    unfinished.sort(key=lambda row: not row.deviations)
    context = {
        "site": site,
        "page": Paginator(unfinished, PAGE_SIZE).get_page(request.GET.get("page")),
        "enrolled": len(rows),
        "complete": sum(not row.lacks for row in rows),
        "deviating": sum(bool(row.deviations) for row in rows),
        "may_act": may(request.user, Permission.RUN_VISITS, site),
    }
    return render(request, "sites/site.html", context)


def rename(request: PageRequest, **row: Site | Cohort) -> HttpResponse:
    (group,) = row.values()
    form = bind(NameForm, request, initial={"name": group.name})
    context = {"form": form, "name": group.name}
    if form.is_valid():
        with refusals_shown_on(form):
            creation.rename(request.user, group, form.cleaned_data["name"])
            return redirect("sites", group.study_id)
    return render(request, "sites/rename.html", context)


VIEW, MANAGE = Permission.VIEW, Permission.MANAGE
urlpatterns = [
    route("studies/<uuid:study>/sites/", sites, name="sites", get=VIEW),
    route("studies/<uuid:study>/sites/add/", add_site, name="add-site", post=MANAGE),
    route("studies/<uuid:study>/cohorts/add/", add_cohort, name="add-cohort", post=MANAGE),
    route("sites/<uuid:site>/", site_page, name="site", get=VIEW),
    route("sites/<uuid:site>/rename/", rename, name="rename-site", get=MANAGE, post=MANAGE),
    route("cohorts/<uuid:cohort>/rename/", rename, name="rename-cohort", get=MANAGE, post=MANAGE),
]
