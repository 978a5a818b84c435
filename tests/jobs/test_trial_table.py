"""The trial log: what the table shows of it, and how it outlasts its job."""

import io

import pytest

from paretoforge.errors import SpecError
from paretoforge_jobs.errors import NotFoundError, StoreFullError, TooManyJobsError
from paretoforge_jobs.store.backup import restore_backup, write_backup
from tests.core.running import formula
from tests.support.jobs import answers, asynchronous, external, ids, quick, results, undisturbed

GIVEN = {"x": [[0.1, 0.2], [0.9, 0.3]], "f": [[0.1, 1.19], [0.9, 0.49]], "outputs": [{"mesh": "fine"}, None]}


def table(rig, job, status=None):
    return rig.jobs.trials("ann", job, status, limit=1000)["items"]


def statuses(rig, job):
    return [item["status"] for item in table(rig, job)]


def half_told(rig, request):
    """Of four trials, the first is complete and the second has failed. Returns the job and the other two."""
    job = rig.submit(request)
    rig.work()
    trials = rig.jobs.ask("ann", job, 4)["trials"]
    failure = {"id": trials[1]["id"], "failed": "no mesh", "outputs": {"log": "é"}}
    rig.jobs.tell("ann", job, [*answers(trials[:1]), failure])
    return job, trials[2:]


def finish(rig, job):
    rig.reap()
    rig.work()
    while (reply := rig.jobs.ask("ann", job, 100, reclaim=True))["status"] != "succeeded":
        rig.jobs.tell("ann", job, answers(reply["trials"]))
        rig.work()


def test_part_of_a_batch_counts_by_the_next_sweep_and_the_job_stays_waiting(rig):
    job, _ = half_told(rig, external())
    complete, failed, *running = table(rig, job)
    assert complete["f"]["f1"] == complete["x"]["a"]
    assert complete["asked_at"] <= complete["told_at"]
    assert (failed["failed"], failed["outputs"]) == ("no mesh", {"log": "é"})
    assert [(item["status"], item["told_at"]) for item in running] == [("running", None)] * 2

    rig.reap()
    assert [listed["id"] for listed in rig.jobs.page("ann", "waiting")["items"]] == [job]
    rig.work()
    shown = rig.jobs.get("ann", job)
    assert (shown["status"], shown["progress"]["evaluations"]) == ("waiting", 2)
    assert rig.jobs.report("ann", job).result()["f"] == [[*complete["f"].values()]]


def test_pages_of_one_status_cover_a_long_table(rig):
    job = rig.submit(external(generations=1) | {"algorithm": {"name": "nsga2", "population_size": 4100}})
    rig.work()
    rig.jobs.ask("ann", job, 4050)
    failures = [0, 1, 4000, 4049]
    rig.jobs.tell("ann", job, [{"id": trial, "failed": True} for trial in failures])
    first = rig.jobs.trials("ann", job, "failed", limit=2)
    last = rig.jobs.trials("ann", job, "failed", limit=2, cursor=first["next"])
    assert ([item["id"] for item in first["items"] + last["items"]], last["next"]) == (failures, None)
    newest = rig.jobs.trials("ann", job, "failed", limit=3, newest_first=True)
    oldest = rig.jobs.trials("ann", job, "failed", limit=3, cursor=newest["next"], newest_first=True)
    assert [item["id"] for item in newest["items"] + oldest["items"]] == failures[::-1]
    assert oldest["next"] is None
    assert len(rig.jobs.trials_csv("ann", job).splitlines()) == 1 + 4050
    with pytest.raises(NotFoundError):
        rig.jobs.trials("bob", job)


def test_given_results_are_there_from_submission_and_a_worker_judges_their_formulas(rig):
    request = external() | {"start_from": GIVEN}
    request["problem"] = request["problem"] | {"constraints": [{"name": "short", "formula": "a <= 0.5"}]}
    job = rig.submit(request)
    assert [(item["status"], item["feasible"]) for item in table(rig, job)] == [("given", None)] * 2
    rig.work()
    assert [item["feasible"] for item in table(rig, job, "given")] == [True, False]
    assert rig.jobs.report("ann", job).result()["x"] == [[0.1, 0.2]]
    assert ids(rig.jobs.ask("ann", job, 1)) == [2]
    with pytest.raises(SpecError, match="never handed out"):
        rig.jobs.tell("ann", job, [{"id": 0, "f": [0, 0]}])


@pytest.mark.parametrize("request_", [external(), asynchronous(60)], ids=["batches", "asynchronous"])
def test_results_that_no_worker_saw_or_that_came_late_reach_an_extension(rig, request_):
    job, (late, never) = half_told(rig, request_)
    rig.store.records.cancel(rig.jobs._external("ann", job))
    assert statuses(rig, job) == ["complete", "failed", "failed", "failed"]
    assert rig.jobs.tell("ann", job, answers([late])) == {"status": "cancelled", "accepted": 1}
    assert [item["failed"] for item in table(rig, job, "failed")] == [
        "no mesh",
        "The job ended before this trial was told.",
    ]

    again, told = rig.jobs.extend("ann", job, {"evaluations": 80}).document["id"], table(rig, job)[:3]
    rig.jobs.delete("ann", job)
    rig.work()
    assert rig.jobs.ask("ann", again, 1)["trials"] == [never]
    finish(rig, again)
    assert table(rig, again)[:3] == told
    assert len(table(rig, again)) == rig.jobs.get("ann", again)["progress"]["evaluations"] == 80
    rig.jobs.delete("ann", again)
    assert rig.leftovers() == set()


def test_reuse_takes_what_was_told_and_leaves_what_was_not(rig):
    job, (late, _) = half_told(rig, external() | {"start_from": GIVEN})
    rig.store.records.cancel(rig.jobs._external("ann", job))
    rig.jobs.tell("ann", job, answers([late]))
    from_csv = rig.submit(external() | {"start_from": {"csv": rig.jobs.trials_csv("ann", job)}})
    again = rig.submit(external() | {"start_from": {"job": job, "reuse": True}})
    assert table(rig, from_csv) == table(rig, again)
    assert statuses(rig, again) == ["given", "given", "given", "failed", "given"]
    for now, then in zip(table(rig, again), table(rig, job)[:5], strict=True):
        assert (now["x"], now["f"], now["outputs"]) == (then["x"], then["f"], then["outputs"])


def test_reuse_needs_an_external_job_of_the_same_owner(rig):
    others, computed = rig.submit(external(), owner="bob"), rig.submit(quick())
    for start, message in [
        ({"job": others, "reuse": True}, "start_from.job: There is no job"),
        ({"job": computed, "reuse": True}, 'start_from.job: .* Only an "external" problem has trials'),
        ({"job": computed, "reuse": "all"}, "start_from.reuse"),
        ({"reuse": True}, 'start_from: Must be {"job": ID}'),
    ]:
        with pytest.raises(SpecError, match=message):
            rig.submit(external() | {"start_from": start})


def test_a_backup_brings_back_the_log_and_the_same_result(rig):
    job, file = rig.submit(external()), io.BytesIO()
    rig.work()
    trials = rig.jobs.ask("ann", job, 8)["trials"]
    rig.jobs.tell("ann", job, answers(trials[:3]))
    before = table(rig, job)
    write_backup(rig.store.connection, file)
    rig.redis.flushall()
    restore_backup(rig.store.connection, file)
    assert (table(rig, job), rig.redis.ttl(f"pf:log:{job}")) == (before, -1)
    assert rig.jobs.tell("ann", job, answers(trials[:5]))["accepted"] == 2
    finish(rig, job)
    assert results(rig.jobs.report("ann", job)) == results(undisturbed(external()))


def test_neither_an_expired_job_nor_a_refused_one_leaves_a_log(rig):
    job = rig.submit(external() | {"start_from": GIVEN}, retention_seconds=0.01, max_live_jobs=1)
    with pytest.raises(TooManyJobsError, match="its limit"):
        rig.submit(external() | {"start_from": GIVEN}, max_live_jobs=1)
    rig.jobs.cancel("ann", job)
    rig.reap(after=0.02)
    assert rig.leftovers() == set()


def test_a_full_store_refuses_a_large_tell_whole_and_takes_it_later(rig):
    job = rig.submit(external())
    rig.work()
    outputs = {f"note{number}": "x" * 400 for number in range(50)}
    told = [answer | {"outputs": outputs} for answer in answers(rig.jobs.ask("ann", job, 20)["trials"])]
    rig.redis.config_set("maxmemory", 1)
    with pytest.raises(StoreFullError):
        rig.jobs.tell("ann", job, told)
    rig.redis.config_set("maxmemory", "2gb")
    assert rig.jobs.tell("ann", job, told)["accepted"] == 20


def test_formulas_that_no_design_meets_fail_the_job_by_name(rig):
    request = external()
    request["problem"] = request["problem"] | {
        "constraints": [{"name": "odd", "formula": "a * b >= a + b + 1"}]
    }
    job = rig.submit(request)
    rig.work()
    error = rig.jobs.get("ann", job)["error"]
    assert error["code"] == "invalid_spec"
    assert "odd" in error["message"]
    assert "cannot load" not in error["message"]


def test_jobs_that_the_first_release_cannot_run_are_kept_from_it(rig):
    preferring = quick() | {"preferences": {"reference_points": [[0, 0]]}}
    robust = {
        "problem": formula({"x": (0, 1)}, ["x"], ["x >= 0.5"]),
        "robust": {"tolerances": {"x": {"sd": 0.1}}},
    }
    requests = quick(), external(), preferring, robust
    formats = [rig.store.records.fields(rig.submit(request), "format")[0] for request in requests]
    assert formats == [b"1", b"2", b"2", b"2"]
