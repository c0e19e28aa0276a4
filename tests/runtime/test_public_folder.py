import os

import pytest

from demihull.runtime.access.certificates import self_signed_pair
from demihull.runtime.profile import Profile
from demihull.runtime.public_folder import default_profile, published


@pytest.mark.skipif(os.name != "posix", reason="it reads permissions")
def test_everyone_can_read_a_published_profile_and_its_certificate_but_no_key_goes_with_them(tmp_path, monkeypatch):
    certificate, key = self_signed_pair(["localhost"], 1)
    (both := tmp_path / "both.pem").write_bytes(key + certificate)
    monkeypatch.setenv("DEMIHULL_PUBLIC_DIR", str(public := tmp_path / "public"))
    mask = os.umask(0o077)
    try:
        with published(Profile("tls://localhost:1", "tls://localhost:2", ca_file=both), str(public)):
            assert Profile.read(default_profile(tmp_path)).ca_file.read_bytes() == certificate
            assert [path.stat().st_mode & 0o777 for path in public.iterdir()] == [0o644] * 2
            (own := tmp_path / "profile.toml").touch()
            assert default_profile(tmp_path) == own
    finally:
        os.umask(mask)
    assert not (public / "profile.toml").exists()
