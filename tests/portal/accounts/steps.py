"""What a person does in a browser."""

import re

import pyotp
from django.test import Client
from django.utils import timezone

from buildings.notifications.models import Message
from tests.factories import PASSWORD

SITE = "https://desk.example.com"
NEW_PASSWORD = {"new_password1": "another phrase", "new_password2": "another phrase"}


def browser(address="192.0.2.1"):
    return Client(REMOTE_ADDR=address)


def sign_in(client, username="staff", password=PASSWORD, **more):
    return client.post("/sign-in/", {"username": username, "password": password} | more)


def is_signed_in(client):
    return client.get("/account/").status_code == 200


def shown(response, name):
    return re.search(f'<pre id="{name}"[^>]*>(.*?)</pre>', response.text, re.DOTALL)[1]


def mailed_links():
    texts = [message.private_text.reveal() for message in Message.objects.order_by("pk")]
    return [re.search(r"http\S+", text)[0] for text in texts]


def set_up_factor(client):
    """Return a function that reads the app, and the recovery codes."""
    app = pyotp.TOTP(shown(client.get("/account/second-factor/"), "key").replace(" ", ""))
    response = client.post(
        "/account/second-factor/", {"old_password": PASSWORD, "code": app.at(timezone.now())}
    )
    return lambda: app.at(timezone.now()), shown(response, "codes").split()
