from django.urls import path

from portal.ui.guards import admin_only
from portal.views import api_docs, tokens

_EVERYONE = {"everyone": True}

urlpatterns = [
    path("tokens/", tokens.token_list, name="tokens"),
    path("tokens/new/", tokens.new_token, name="token-new"),
    path("tokens/<int:pk>/revoke/", tokens.revoke, name="token-revoke"),
    path("admin/tokens/", admin_only(tokens.token_list), _EVERYONE, name="admin-tokens"),
    path("admin/tokens/new/", admin_only(tokens.new_token), _EVERYONE, name="admin-token-new"),
    path("admin/tokens/<int:pk>/revoke/", admin_only(tokens.revoke), _EVERYONE, name="admin-token-revoke"),
    path("api-docs/", api_docs.reference, name="api-docs"),
    path("api-docs/openapi.json", api_docs.schema, name="api-docs-schema"),
]
