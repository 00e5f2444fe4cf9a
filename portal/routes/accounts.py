from django.urls import path

from portal.views.accounts import links, own, second_factor, signing_in
from portal.views.admin import audit, sign_in

urlpatterns = [
    path("sign-in/", signing_in.sign_in, name="sign-in"),
    path("sign-in/code/", signing_in.give_code, name="sign-in-code"),
    path("sign-out/", signing_in.sign_out, name="sign-out"),
    path("welcome/<str:token>/", links.welcome, name="welcome"),
    path("password/", own.change_password, name="password"),
    path("password/forgot/", links.forgot_password, name="password-forgot"),
    path("password/choose/<str:token>/", links.choose_password, name="password-choose"),
    path("account/", own.account, name="account"),
    path("account/second-factor/", second_factor.add, name="second-factor-add"),
    path("account/second-factor/codes/", second_factor.renew_codes, name="second-factor-codes"),
    path("account/second-factor/remove/", second_factor.remove, name="second-factor-remove"),
    path("admin/people/rules/", sign_in.edit_rules, name="admin-sign-in-rules"),
    path("admin/people/<int:pk>/link/", sign_in.password_link, name="admin-person-link"),
    path("admin/people/<int:pk>/second-factor/", sign_in.reset_second_factor, name="admin-person-factor"),
    path("admin/audit/", audit.audit_log, name="admin-audit"),
]
