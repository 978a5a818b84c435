import dataclasses
import json
import logging
from pathlib import Path

import pytest
from redis.connection import SSLConnection, parse_url

from paretoforge_jobs.logs import configure_logging
from paretoforge_jobs.sentinel_url import SentinelUrl
from paretoforge_jobs.settings import PREFIX, Settings, SettingsError


def load(**variables):
    return Settings.from_environment({PREFIX + name: value for name, value in variables.items()})


def test_values_are_read_as_people_type_them():
    settings = load(
        API_KEYS=" ann:k:1 , bob : k2, ann:k3,",
        MAX_BODY_BYTES="2e6",
        MAX_LIVE_JOBS="10_000",
        LEASE_SECONDS="2.5",
        ALLOW_ANONYMOUS="True",
        ALLOWED_HOSTS="a.example, b.example",
        LOG_LEVEL="DEBUG",
        MAX_POPULATION_SIZE="77",
        RETENTION_SECONDS="",
    )
    assert settings.api_keys == {"k:1": "ann", "k2": "bob", "k3": "ann"}
    assert (settings.max_body_bytes, settings.max_live_jobs, settings.lease_seconds) == (
        2_000_000,
        10_000,
        2.5,
    )
    assert settings.allow_anonymous
    assert settings.allowed_hosts == ("a.example", "b.example")
    assert settings.log_level == "debug"
    assert settings.limits.population_size == 77
    assert settings.retention_seconds == 7 * 86_400


@pytest.mark.parametrize(
    ("text", "size"),
    [("8gb", 8 * 2**30), ("8G", 8 * 10**9), ("1.5 GiB", 3 * 2**29), ("64mb", 2**26), ("900b", 900)],
)
def test_sizes_take_the_units_of_redis(text, size):
    settings = load(STORE_MEMORY_BYTES=text, MAX_BODY_BYTES=text, MAX_CHECKPOINT_BYTES=text)
    assert settings.store_memory_bytes == settings.max_body_bytes == settings.max_checkpoint_bytes == size


def test_every_bad_variable_is_named_with_its_value():
    with pytest.raises(SettingsError) as raised:
        load(MAX_LIVE_JOBS="1.5", LEASE_SECONDS="nan", SLICE_SECONDS="0", STORE_FSYNC="alway")
    assert str(raised.value).splitlines() == [
        'PARETOFORGE_MAX_LIVE_JOBS must be a whole number; got "1.5".',
        'PARETOFORGE_LEASE_SECONDS must be a number above 0; got "nan".',
        'PARETOFORGE_SLICE_SECONDS must be a number above 0; got "0".',
        'PARETOFORGE_STORE_FSYNC cannot be "alway". Did you mean "always"?',
    ]


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("API_KEYS", "hunter2"),
        ("API_KEYS", ","),
        ("BLOB_URL", "s3://key:hunter2@bucket"),
        ("BLOB_URL", "s3://bucket/results?secret=hunter2"),
        ("BLOB_URL", "https://hunter2.example/bucket"),
        ("BLOB_URL", "relative/hunter2"),
        ("API_KEYS", "ann:hunter2,bob:hunter2"),
        ("REDIS_URL", "http://:hunter2@localhost"),
        ("REDIS_URL", "redis://localhost?pasword=hunter2"),
        ("REDIS_URL", "redis://localhost?password=hunter2&db=first"),
        ("REDIS_URL", "redis://:hunter2/x@localhost"),
        ("REDIS_URL", "sentinel://:hunter2@a,b,c/jobs"),
        ("REDIS_URL", "redis+sentinel://:hunter2@a,b,c"),
        ("REDIS_URL", "redis+sentinel://:hunter2@a,,c/jobs"),
        ("REDIS_URL", "redis+sentinel://:hunter2@a,b,A:26379/jobs"),
        ("REDIS_URL", "redis+sentinel://:hunter2@a:70000/jobs"),
        ("REDIS_URL", "redis+sentinel://:hunter2@a/jobs/first"),
        ("REDIS_URL", "redis+sentinel://:hunter2/x@a/jobs"),
        ("REDIS_URL", "redis+sentinel://a/jobs?sentinel_pasword=hunter2"),
        ("REDIS_URL", "redis+sentinel://:hunter2@a/jobs?ssl_ca_certs=ca.pem"),
    ],
)
def test_a_bad_secret_is_refused_and_not_repeated(name, value):
    with pytest.raises(SettingsError, match=name) as raised:
        load(**{name: value})
    assert "hunter2" not in str(raised.value)


@pytest.mark.parametrize(
    "url", ["/srv/my results", "file:///srv/results", "s3://a.b-c", "s3://a/b/c/", "none"]
)
def test_a_blob_store_is_a_folder_a_bucket_or_none(url):
    assert load(BLOB_URL=f" {url} ").blob_url == url


def test_a_sentinel_url_gives_each_kind_of_server_its_own_login():
    text = (
        "rediss+sentinel://app:p%40ss@one,two:5000,[::1]:5001/my%20jobs/3"
        "?sentinel_username=watch&sentinel_password=a%26b&ssl_ca_certs=/ca.pem&socket_timeout=9"
    )
    url = SentinelUrl.parse(load(REDIS_URL=text).redis_url)
    assert (url.sentinels, url.name) == ((("one", 26379), ("two", 5000), ("::1", 5001)), "my jobs")
    tls = {"connection_class": SSLConnection, "ssl_ca_certs": "/ca.pem"}
    assert parse_url(url.for_primary) == tls | {
        "username": "app",
        "password": "p@ss",
        "db": 3,
        "socket_timeout": 9,
    }
    assert parse_url(url.for_sentinel) == tls | {"username": "watch", "password": "a&b"}


def test_printing_the_settings_shows_no_secret():
    assert "hunter2" not in repr(load(API_KEYS="ann:hunter2", REDIS_URL="redis://:hunter2@localhost"))


def test_the_manual_lists_every_setting():
    docs = Path(__file__).parents[2] / "docs" / "operating"
    text = "".join((docs / name).read_text() for name in ("operations.md", "access-and-limits.md"))
    assert [field.name for field in dataclasses.fields(Settings) if field.name.upper() not in text] == []


def test_a_log_record_is_one_line_of_json_with_its_fields(capsys, monkeypatch):
    monkeypatch.setattr(logging.root, "handlers", [])
    monkeypatch.setattr(logging.root, "level", logging.root.level)
    configure_logging(Settings())
    logging.getLogger("example").info("two\nlines", extra={"job_id": "abc"})
    line = json.loads(capsys.readouterr().err)
    assert (line["level"], line["message"], line["job_id"]) == ("info", "two\nlines", "abc")
