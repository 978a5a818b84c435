"""A record gives the same answers after its bulk has moved."""

import io
import random
from concurrent.futures import ThreadPoolExecutor

import pytest
import redis

from paretoforge.errors import SpecError
from paretoforge_jobs.errors import BlobStoreError, NotFoundError, StoreFullError, UnavailableError
from paretoforge_jobs.store import packing, records
from paretoforge_jobs.store.backup import BackupError, _records, restore_backup, write_backup
from paretoforge_jobs.store.scripts import FRONTS_FORMAT
from tests.jobs.blobs.ending import blobs, bytes_in_redis, cancelled_study, ended, moved
from tests.support.jobs import answers, experiment, external, quick, results, undisturbed
from tests.support.processes import Redis, until
from tests.support.rig import Rig


@pytest.fixture(autouse=True)
def _short_pieces(monkeypatch):
    monkeypatch.setattr(packing, "_PIECE_TRIALS", 9)


def answered(rig, request, *arguments):
    """What a request gives that needs a worker."""
    rig.store.health.announce("host:1", 1, 600, reads_blobs=True)
    with ThreadPoolExecutor(1) as thread:
        answer = thread.submit(request, "ann", *arguments)
        until(lambda: rig.work() or answer.done(), 60)
    return answer.result()


def with_large_spec():
    draw = random.Random(1).random
    return quick() | {"start_from": {"x": [[draw() for _ in range(30)] for _ in range(20)]}}


def with_fronts():
    """Without a true front to score them by, runs keep their own."""
    variables = [{"name": "a", "lower": 0, "upper": 1}]
    problem = {"type": "formula", "variables": variables, "objectives": ["a", "1 - a"]}
    return experiment(8, problem, generations=2)


def test_a_job_reads_extends_and_starts_another_as_before(either):
    job = either.submit(with_large_spec())
    either.work()
    jobs = either.jobs

    def seen():
        return [
            jobs.get("ann", job),
            jobs.page("ann"),
            jobs.submitted("ann", job),
            results(jobs.report("ann", job)),
            answered(either, jobs.history, job),
            answered(either, jobs.solution, job, 0),
        ]

    before, bytes_before = seen(), bytes_in_redis(either, job)
    either.tend()
    assert bytes_in_redis(either, job) < 5_000 < 40_000 < bytes_before
    assert seen() == before
    with pytest.raises(NotFoundError):
        jobs.report("bob", job)

    longer = jobs.extend("ann", job, {"generations": 15}).document["id"]
    after = jobs.submit("ann", quick() | {"start_from": {"job": job}}).document
    jobs.delete("ann", job)
    either.tend()
    assert blobs(either) == []
    either.work()
    whole = undisturbed(with_large_spec() | {"stop": {"generations": 15}})
    assert jobs.report("ann", longer).result()["f"] == whole.result()["f"]
    assert after["spec"]["start_from"]["x"] == before[3][0]["x"]


def test_a_job_stays_in_redis_for_its_first_reader_and_a_small_one_for_good(rig):
    job, small = ended(rig), rig.submit(quick())
    rig.jobs.cancel("ann", small)
    rig.backend_with(blob_delay_seconds=60).mover.tend()
    assert (blobs(rig), rig.backend.figures().unmoved) == ([], 2)
    rig.tend()
    assert [rig.store.records.has_moved(record) for record in (job, small)] == [True, False]
    assert (len(blobs(rig)), rig.backend.figures().unmoved) == (1, 0)


def test_a_trial_table_pages_filters_and_takes_late_results_as_before(either):
    job, out = cancelled_study(either)
    jobs = either.jobs
    jobs.tell("ann", job, answers(out[:1]))

    def seen():
        statuses = (None, "given", "complete", "failed", "running")
        pages = [jobs.trials("ann", job, status, 7, str(first)) for status in statuses for first in range(50)]
        for status in statuses:
            whole = jobs.trials("ann", job, status)["items"]
            for last in range(0, 50, 7):
                backwards = jobs.trials("ann", job, status, 7, str(last), newest_first=True)["items"]
                assert backwards == [item for item in reversed(whole) if item["id"] <= last][:7]
        reuse = external() | {"start_from": {"job": job, "reuse": True}}
        return [pages, jobs.trials_csv("ann", job), jobs.submit("ann", reuse).document["spec"]]

    before = seen()
    either.tend()
    assert either.redis.hlen(f"pf:log:{job}") == 2 * len(out[1:])
    assert seen() == before

    told_again = [{"id": trial, "f": [9, 9]} for trial in (2, 20, out[0]["id"])]
    for never_out in (0, out[-1]["id"] + 1, 10**6):
        with pytest.raises(SpecError, match=f"Trial {never_out} was never handed out") as refusal:
            jobs.tell("ann", job, [*told_again, {"id": never_out, "f": [0, 0]}])
        assert [fault.field for fault in refusal.value.faults] == ["trials[3].id"]
    assert jobs.tell("ann", job, told_again)["accepted"] == 0
    assert jobs.tell("ann", job, told_again + answers(out[1:3]))["accepted"] == 2
    table = jobs.trials("ann", job)["items"]
    assert [item["status"] for item in table[-5:]] == ["complete"] * 3 + ["failed"] * 2
    assert all(9 not in (item["f"] or {}).values() for item in table)

    longer = jobs.extend("ann", job, {"generations": 12}).document["id"]
    assert jobs.trials("ann", longer)["items"][:-2] == table[:-2]


def test_the_analyses_read_a_trial_table_as_before(rig):
    job, _ = cancelled_study(rig)
    rig.work()
    name = external()["problem"]["variables"][0]["name"]
    request = {"tolerances": {name: {"sd": 0.01}}, "samples": 128}

    def seen():
        return answered(rig, rig.jobs.importance, job), answered(rig, rig.jobs.tolerance, job, 0, request)

    before = seen()
    rig.tend()
    assert rig.store.records.has_moved(job)
    assert seen() == before
    assert [answer["trials"] for answer in before] == [37, 37]  # Of 42 with an outcome, 5 failed.


def test_a_move_between_two_pages_or_just_after_a_late_result_loses_no_trial(rig, monkeypatch):
    job, out = cancelled_study(rig)
    trials = rig.store.log.trials(job, 0, None, 10)
    first_page = [next(trials) for _ in range(10)]
    put = rig.backend.mover._offload._blobs.put

    def put_as_a_client_tells(name, content):
        put(name, content)
        if name.endswith(".blob"):
            assert rig.jobs.tell("ann", job, answers(out))["accepted"] == 5

    monkeypatch.setattr(rig.backend.mover._offload._blobs, "put", put_as_a_client_tells)
    rig.tend()
    assert rig.store.records.has_moved(job)
    assert [(trial.id, bool(trial.result)) for trial in [*first_page, *trials]] == [
        (n, True) for n in range(47)
    ]


def test_an_experiment_gives_the_same_table_and_keeps_it_only_for_a_while(rig):
    study = rig.submit(with_fronts())
    rig.work()
    table, scores = answered(rig, rig.experiments.table, study), rig.store.run_scores.read(study)
    rig.tend()
    assert not rig.redis.exists(f"pf:outcomes:{study}")
    assert rig.store.run_scores.read(study) == scores
    assert rig.redis.ttl(f"pf:answers:{study}") > 0
    rig.redis.delete(f"pf:answers:{study}")
    assert answered(rig, rig.experiments.table, study) == table
    assert rig.redis.ttl(f"pf:answers:{study}") > 0


def test_an_experiment_whose_scan_skipped_a_run_does_not_move(rig, monkeypatch):
    study = rig.submit(with_fronts())
    rig.work()
    scan = redis.Redis.hscan_iter
    monkeypatch.setattr(redis.Redis, "hscan_iter", lambda *given, **named: list(scan(*given, **named))[1:])
    rig.tend()
    assert (rig.redis.hlen(f"pf:outcomes:{study}"), blobs(rig)) == (16, [])


def test_deleting_and_expiry_leave_nothing(either):
    deleted, expiring = moved(either, 1), moved(either, 2)
    figures = either.backend.figures()
    assert (figures.moved, figures.moved_bytes > 20_000) == (2, True)
    either.jobs.delete("ann", deleted)
    either.tend()
    assert [expiring in name for name in blobs(either)] == [True]
    either.redis.zadd("pf:done", {expiring: 1})
    either.reap()
    either.tend()
    figures = either.backend.figures()
    assert (blobs(either), either.leftovers(), figures.moved, figures.moved_bytes) == (
        [],
        {b"pf:blobs"},
        0,
        0,
    )


def backup_of(rig):
    file = io.BytesIO()
    write_backup(rig.store.connection, file, rig.store.blobs)
    return file


def records_in(file):
    return dict(_records(file))


def test_a_backup_is_the_same_wherever_the_bulk_is(either, tmp_path):
    cancelled_study(either)
    job = either.submit(with_large_spec())
    either.submit(with_fronts())
    either.work()
    before = records_in(backup_of(either))
    either.tend()
    assert len(blobs(either)) == 3
    file = backup_of(either)
    assert records_in(file) == before

    with Redis(tmp_path / "other") as server, Rig(server.url) as plain:
        assert restore_backup(plain.store.connection, file) == (3, 0)
        assert results(plain.jobs.report("ann", job)) == results(either.jobs.report("ann", job))
    with pytest.raises(BlobStoreError, match="PARETOFORGE_BLOB_URL"):
        write_backup(either.store.connection, io.BytesIO())


def backup_larger_than_redis(rig):
    """Of twelve jobs. Redis is left empty, with room for half of them."""
    request = quick(generations=2) | {"algorithm": {"name": "nsga2", "population_size": 400}}
    jobs = [rig.submit(request) for _ in range(12)]
    rig.work()
    file, n_bytes = backup_of(rig), sum(bytes_in_redis(rig, job) for job in jobs)
    rig.redis.flushall()
    rig.redis.config_set("maxmemory", rig.redis.info("memory")["used_memory"] + n_bytes // 2)
    return request, jobs, file


def test_a_backup_that_is_larger_than_redis_is_restored(rig):
    request, jobs, file = backup_larger_than_redis(rig)
    assert restore_backup(rig.store.connection, file, rig.store.blobs) == (12, 0)
    assert results(rig.jobs.report("ann", jobs[-1])) == results(undisturbed(request))


@pytest.mark.parametrize("fault", ["folder", "worker"])
def test_a_restore_keeps_in_redis_what_cannot_move(rig, folder, caplog, fault):
    jobs = [ended(rig, seed) for seed in range(3)]
    file = backup_of(rig)
    rig.redis.flushall()
    if fault == "folder":
        folder.touch()
    else:
        rig.store.health.announce("old:1", 1, 600)
    assert restore_backup(rig.store.connection, file, rig.store.blobs) == (3, 0)
    assert caplog.text.count("stay in Redis") == 1
    assert results(rig.jobs.report("ann", jobs[2])) == results(undisturbed(quick(2)))


def test_a_restore_that_filled_redis_goes_on_once_the_blob_store_works(rig, folder):
    _, _, file = backup_larger_than_redis(rig)
    folder.touch()
    with pytest.raises(StoreFullError):
        restore_backup(rig.store.connection, file, rig.store.blobs)
    folder.unlink()
    assert (
        sum(restore_backup(rig.store.connection, file, rig.store.blobs)) == rig.backend.figures().moved == 12
    )


def test_an_earlier_release_declines_a_moved_job(rig, monkeypatch):
    """Its API goes by the format, its worker by the query's name, and its backup copies the pointer."""
    job = moved(rig)
    rig.store.health.announce("host:1", 1, 600)
    with ThreadPoolExecutor(1) as thread:
        thread.submit(rig.jobs.history, "ann", job)
        query = until(lambda: rig.store.queue.claim(60))
        rig.store.queries.reply(query.id, {"answer": 1}, 0)
    assert query.request["function"] == "moved:history"

    monkeypatch.setattr("paretoforge_jobs.store.backup._take_back_bulk", lambda *_: None)
    with pytest.raises(BackupError, match="left out what was in the blob store"):
        restore_backup(rig.store.connection, backup_of(rig))
    monkeypatch.setattr(records, "FORMAT", FRONTS_FORMAT)
    with pytest.raises(UnavailableError, match="later release"):
        rig.jobs.report("ann", job)


def test_nothing_moves_while_a_worker_could_not_read_it(rig):
    job = ended(rig)
    rig.store.health.announce("new:1", 1, 600, reads_blobs=True)
    rig.store.health.announce("old:1", 1, 600)
    rig.tend()
    assert "A worker could not read" in rig.backend.mover.trouble
    assert blobs(rig) == []
    rig.store.health.announce("old:1", 1, 0)
    rig.tend()
    assert (rig.backend.mover.trouble, rig.store.records.has_moved(job)) == (None, True)


def test_what_an_earlier_release_ended_moves_too(rig):
    job = ended(rig)
    rig.redis.delete("pf:unmoved")
    rig.tend()
    assert rig.store.records.has_moved(job)
