import time

import pytest

from pwcc_core.data.cache.store import Store
from pwcc_core.data.cache.uploads import KEEP_DAYS, UploadExpiredError, Uploads
from pwcc_core.errors import LimitError
from pwcc_core.limits import MAX_FILE_BYTES

from .test_store import format_1, plant


@pytest.mark.parametrize("content", [b"", b"date,A\n", bytes(range(256)) * 500], ids=len)
def test_round_trip(content):
    token = Uploads().save("../prices é.csv", content)
    assert Uploads().load(token) == ("../prices é.csv", content)


def test_visitors_with_the_same_file_share_nothing():
    uploads = Uploads()
    mine, theirs = uploads.save("a.csv", b"1"), uploads.save("a.csv", b"1")
    assert mine != theirs
    assert uploads.load(theirs) == ("a.csv", b"1")
    assert not any(theirs.encode() in p.read_bytes() for p in Store("uploads").folder.iterdir())


@pytest.mark.parametrize("token", ["", "a.csv", "A" * 43, None, 7, ["A" * 43]])
def test_unknown_and_malformed_tokens_read_as_expired(token):
    uploads = Uploads()
    uploads.save("a.csv", b"1")
    with pytest.raises(UploadExpiredError, match="Upload it again"):
        uploads.load(token)


@pytest.mark.filterwarnings("ignore::pwcc_core.errors.PwccWarning")
@pytest.mark.parametrize("usable_disk", [True, False])
def test_expiry_counts_from_the_last_use(tmp_path, monkeypatch, usable_disk):
    if not usable_disk:
        (tmp_path / "cache").touch()
    clock = [time.time()]
    monkeypatch.setattr(time, "time", lambda: clock[0])
    token = Uploads().save("a.csv", b"1")
    for _ in range(3):
        clock[0] += (KEEP_DAYS - 1) * 86_400
        assert Uploads().load(token) == ("a.csv", b"1")
    clock[0] += (KEEP_DAYS + 1) * 86_400
    with pytest.raises(UploadExpiredError):
        Uploads().load(token)


def test_the_size_limit():
    with pytest.raises(LimitError, match=r"big\.csv.*50,000,000"):
        Uploads().save("big.csv", bytes(MAX_FILE_BYTES + 1))


def test_an_upload_in_format_1_still_opens():
    key = "upload:" + "t" * 43
    header = b'{"meta": {"name": "a.csv"}, "arrays": [["content", "|u1", [7]]]}'
    plant(Store("uploads"), key, format_1(key, header, b"date,A\n"))
    assert Uploads().load("t" * 43) == ("a.csv", b"date,A\n")
