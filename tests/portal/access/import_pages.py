from tests.portal.access.answers import own, signed_in

TABLE = {
    "imports": (signed_in(200), signed_in(200)),
    "import": (own(200), signed_in(405)),
    "import-undo": (own(200), own(302)),
    "import-read-again": (signed_in(405), own(302)),
    "upload": (own(200), signed_in(405)),
    "upload-correct": (signed_in(405), own(302)),
    "upload-confirm": (signed_in(405), own(302)),
    "upload-discard": (signed_in(405), own(302)),
}
