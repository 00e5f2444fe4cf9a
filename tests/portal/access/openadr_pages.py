from tests.portal.access.answers import admin

TABLE = {
    "admin-connections": (admin(200), admin(405)),
    "admin-connection-new": (admin(200), admin(200)),
    "admin-connection": (admin(200), admin(405)),
    "admin-connection-edit": (admin(200), admin(200)),
    "admin-connection-test": (admin(405), admin(302)),
    "admin-connection-pause": (admin(405), admin(302)),
    "admin-connection-resume": (admin(405), admin(302)),
    "admin-connection-remove": (admin(200), admin(302)),
    "admin-connection-programme": (admin(200), admin(200)),
    "admin-connection-target": (admin(200), admin(200)),
    "admin-remote-programme": (admin(200), admin(200)),
    "admin-remote-programme-remove": (admin(200), admin(302)),
    "admin-remote-target": (admin(200), admin(302)),
    "admin-remote-target-remove": (admin(200), admin(302)),
    "admin-received": (admin(200), admin(405)),
}
