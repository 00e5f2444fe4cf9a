"""Keeping files in the database: web and workers share no disk, and an import may be read again."""

import hashlib
import zlib
from datetime import datetime, timedelta

from buildings.imports.models import Record, StoredFile, Upload

MAX_UPLOAD_BYTES = 100_000_000
TOO_LARGE = f"That file is over {MAX_UPLOAD_BYTES // 1_000_000} MB. Zip it, or split it by year."
MAX_KEPT_BYTES = 100_000_000  # Once compressed. A command can import more, but that is not kept.
KEEP_FOR_CORRECTION = timedelta(days=400)
KEEP_UPLOADS_FOR = timedelta(days=2)
_IN_USE_FOR = timedelta(hours=1)


def keep(content: bytes, now: datetime) -> int | None:
    """Return the stored file's id, or None if it is too large."""
    digest = hashlib.sha256(content).hexdigest()
    same = StoredFile.objects.filter(digest=digest)
    if not same.update(used_at=now):
        packed = zlib.compress(content, 1)
        if len(packed) > MAX_KEPT_BYTES and len(content) > MAX_UPLOAD_BYTES:
            return None
        StoredFile.objects.bulk_create(
            [StoredFile(digest=digest, packed=packed, used_at=now)], ignore_conflicts=True
        )
    return same.values_list("pk", flat=True).get()


def content_of(file_id: int) -> bytes:
    return zlib.decompress(StoredFile.objects.values_list("packed", flat=True).get(pk=file_id))


def clear_away(now: datetime) -> None:
    Upload.objects.filter(changed_at__lt=now - KEEP_UPLOADS_FOR).delete()
    kept = Record.objects.exclude(file=None)
    kept.filter(batch__imported_at__lt=now - KEEP_FOR_CORRECTION).update(file=None)
    unused = StoredFile.objects.filter(used_at__lt=now - _IN_USE_FOR).exclude(pk__in=kept.values("file"))
    unused.exclude(pk__in=Upload.objects.exclude(file=None).values("file")).delete()
