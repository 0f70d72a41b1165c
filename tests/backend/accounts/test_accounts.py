import re
from datetime import timedelta

import pytest
from allauth.mfa.totp.internal import auth as totp
from django.test import Client
from django.urls import reverse
from django.utils import timezone

from backend.accounts.users import create_api_token, first_account_url
from backend.models import ApiToken, Invitation, User
from backend.studies.members import give_role, invite, remove_role
from tests.cast import PASSWORD, client_of
from workers.issues import Refusal

DETAILS = {"name": "New", "email": "New@Example.org"}
DETAILS |= {"password": PASSWORD, "password_again": PASSWORD}


def sign_in(client, email, password=PASSWORD):
    return client.post(reverse("account_login"), {"login": email, "password": password})


def signed_in(client):
    return client.get(reverse("home")).status_code == 200


def test_the_first_account_needs_the_printed_link_and_closes_it(db, client):
    assert client.post(reverse("first-account", args=["guess"]), DETAILS).status_code == 404
    url = first_account_url()
    client.post(url, DETAILS)
    assert signed_in(client)
    assert list(User.objects.values_list("email", "is_operator")) == [("new@example.org", True)]
    assert Client().get(url).status_code == 404
    assert first_account_url() is None


def test_a_weak_password_is_refused_and_the_rest_is_kept(db, client):
    page = client.post(first_account_url(), DETAILS | {"password": "short"})
    assert "at least 12 characters" in page.text
    assert 'value="New@Example.org"' in page.text
    assert not User.objects.exists()


def test_nobody_can_sign_up_uninvited(cast, client):
    client.post(reverse("account_signup"), {"email": "x@example.org", "password1": PASSWORD})
    assert not User.objects.filter(email="x@example.org").exists()


def test_an_invitation_creates_the_invited_address_once(cast, client):
    sent = invite(cast.pi, cast.study, "Guest@example.org", "staff", cast.site)
    assert not sent.mailed
    assert sent.url.split("/")[-2] not in str(list(Invitation.objects.values()))
    client.post(sent.url, DETAILS)
    assert client.get(reverse("api:site", args=[cast.site.pk])).status_code == 200
    assert cast.site.memberships.filter(user__email="guest@example.org").exists()
    assert Client().get(sent.url).status_code == 404


def test_an_invitation_neither_takes_over_nor_serves_another_account(cast, client):
    sent = invite(cast.pi, cast.study, cast.outsider.email, "analyst")
    client.post(sent.url, DETAILS)
    assert not signed_in(client)
    assert client_of(cast.staff).post(sent.url).status_code == 400
    client_of(cast.outsider).post(sent.url)
    assert cast.outsider.memberships.get(study=cast.study).role == "analyst"


def test_an_invitation_expires(cast, client):
    sent = invite(cast.pi, cast.study, "guest@example.org", "analyst")
    Invitation.objects.update(expires_at=timezone.now() - timedelta(seconds=1))
    assert client.get(sent.url).status_code == 404


def test_an_invitation_is_mailed_when_there_is_a_mail_server(cast, settings, mailoutbox):
    settings.SENDS_MAIL = True
    sent = invite(cast.pi, cast.study, "guest@example.org", "analyst")
    assert sent.mailed
    assert sent.url in mailoutbox[0].body


def test_a_removed_pi_cannot_return_by_an_invitation_of_their_own(cast):
    membership = give_role(cast.pi, cast.outsider, cast.study, "pi")
    kept = invite(cast.outsider, cast.study, cast.outsider.email, "pi")
    remove_role(cast.pi, membership)
    assert client_of(cast.outsider).post(kept.url).status_code == 404


def test_a_study_keeps_one_pi(cast):
    with pytest.raises(Refusal, match="needs a PI"):
        remove_role(cast.pi, cast.pi.memberships.get())


def test_removing_a_role_applies_from_the_next_request(cast):
    client, url = client_of(cast.staff), reverse("participant", args=[cast.participant.pk])
    assert client.get(url).status_code == 200
    remove_role(cast.pi, cast.staff.memberships.get())
    assert client.get(url).status_code == 404


def test_guessing_passwords_locks_the_sign_in(cast, client):
    for _ in range(5):
        sign_in(client, cast.pi.email, "a wrong guess")
    assert "Too many failed login attempts" in sign_in(client, cast.pi.email).text
    assert not signed_in(client)


def test_a_mailed_link_resets_the_password_and_ends_old_tokens(cast, client, settings, mailoutbox):
    settings.SENDS_MAIL = True
    create_api_token(cast.pi, "made by whoever knew the old password")
    client.post(reverse("account_reset_password"), {"email": cast.pi.email})
    form = client.get(re.search(r"http\S+/key/\S+", mailoutbox[0].body)[0]).url
    client.post(form, {"password1": "another long one", "password2": "another long one"})
    sign_in(client, cast.pi.email, "another long one")
    assert signed_in(client)
    assert not ApiToken.objects.exists()


def test_with_totp_on_the_password_alone_is_not_enough(cast, client, settings):
    settings.MFA_TOTP_TOLERANCE = 1

    def code(secret, ahead):
        counter = int(timezone.now().timestamp()) // 30 + ahead
        return totp.format_hotp_value(totp.hotp_value(secret, counter))

    sign_in(client, cast.pi.email)
    client.post(reverse("account_reauthenticate"), {"password": PASSWORD})
    secret = client.get(reverse("mfa_activate_totp")).context["form"].secret
    client.post(reverse("mfa_activate_totp"), {"code": code(secret, 0)})
    second = Client()
    sign_in(second, cast.pi.email)
    assert not signed_in(second)
    second.post(reverse("mfa_authenticate"), {"code": code(secret, 1)})
    assert signed_in(second)


def test_an_api_token_is_hashed_and_only_its_owner_revokes_it(cast):
    secret = create_api_token(cast.staff, "uploads")
    script = Client(headers={"Authorization": f"Bearer {secret}"})
    assert secret not in str(list(ApiToken.objects.values()))
    revocation = (reverse("revoke-token"), {"token": ApiToken.objects.get().pk})
    assert client_of(cast.pi).post(*revocation).status_code == 404
    assert script.get(reverse("api:studies")).json()["count"] == 1
    client_of(cast.staff).post(*revocation)
    assert script.get(reverse("api:studies")).status_code == 401
