"""What participants see. The link is their only credential: no account, no cookie."""

from frontend.pages.participant import consent, forms, home, sign_up

urlpatterns = [*home.urlpatterns, *consent.urlpatterns, *forms.urlpatterns, *sign_up.urlpatterns]
