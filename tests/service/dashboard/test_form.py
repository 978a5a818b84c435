"""Every kind of job can be started from the fields alone."""

import json

import pytest
from playwright.sync_api import expect

from tests.service.dashboard.visiting import EXAMPLES, choose_files, request_shown


def row(page, name):
    return page.get_by_role("group", name=name, exact=True)


def drop(page, *names):
    choose_files(page, {name: (EXAMPLES / name).read_bytes() for name in names})
    expect(page.locator("#attached li")).to_have_count(len(names))


def run_briefly(visit):
    visit.page.get_by_label("Evaluations").fill("30")
    job = visit.run_form()
    visit.discard(job)
    return job["spec"]


def test_a_simulator_is_described_in_fields(visit, page, editor):
    page.get_by_role("button", name="Finned heat sink").click()
    visit.button("Remove variable 4").click()
    visit.button("Add variable").click()
    page.keyboard.type("alloy")
    row(page, "variable 4").get_by_label("Type").select_option("Choice")
    page.get_by_label("Options").fill("cast iron, copper")
    row(page, "objective 2").get_by_label("Sense").select_option("maximize")
    row(page, "constraint 1").get_by_label("Max").fill("35")
    page.get_by_label("Preferences").check()
    row(page, "objective 1").get_by_label("Objective", exact=True).press_sequentially("net_")
    row(page, "point 1").get_by_label("net_mass").fill("150")
    row(page, "point 1").get_by_label("temperature").fill("45")
    visit.assert_fits_a_phone()

    spec = run_briefly(visit)
    problem = spec["problem"]
    assert (problem["asynchronous"], spec["algorithm"]["name"]) == (True, "surrogate")
    assert list(problem["variables"][3]["options"]) == ["cast iron", "copper"]
    assert problem["objectives"][1] == {"name": "temperature", "sense": "maximize"}
    assert problem["constraints"][0]["max"] == 35
    assert spec["preferences"]["reference_points"] == [{"net_mass": 150, "temperature": 45}]


def add_name(visit, name, kind, value):
    visit.page.get_by_label("New name").fill(name)
    visit.button(f"Add {kind}").click()
    visit.page.keyboard.insert_text(value)


def test_constants_and_definitions_are_added_changed_and_removed(visit, page, editor):
    page.get_by_role("button", name="Projects on a budget").click()
    visit.button("Remove posts").click()
    add_name(visit, "plans", "table", "Project\tPosts\n" + "P\t2,5\n" * 12)
    add_name(visit, "overhead", "number", "10")
    add_name(visit, "spent", "definition", "dot(cost, fund) + overhead")
    row(page, "cost").get_by_role("textbox").fill("")
    add_name(visit, "levies", "list", "1,5\n2,5\n")
    row(page, "cost").get_by_role("textbox").fill("100\n" * 12)
    row(page, "objective 1").get_by_label("Formula").fill("dot(plans.posts, fund)")
    row(page, "constraint 1").get_by_label("Formula").fill("spent <= budget")
    page.get_by_label("New name").fill("spent")
    page.keyboard.press("Enter")
    visit.button("Add number").click()
    expect(page.locator(".adder")).to_contain_text("“spent” is in use already.")
    visit.assert_fits_a_phone()

    problem = request_shown(page)["problem"]
    assert "posts" not in problem["constants"]
    assert problem["constants"]["levies"] == [1.5, 2.5]
    answer = visit.api.post("evaluations", json={"problem": problem, "x": [{"fund": [1] * 12}]}).json()
    assert (answer["f"][0][0], answer["g"]) == (30, [[1200 + 10 - 450]])


@pytest.mark.parametrize(
    "table",
    [
        "name, price, yield\nwheat, 1.5, 7\ngrass mix, 2, 9",
        "Crop\tprice\tyield\t\nwheat\t1,5\t7\t\n\ngrass mix\t2\t9\t\n",
        "crop;Price (EUR);Yield [t]\nwheat;1,5;7\ngrass mix;2;9",
        '"crop","price","yield"\n"wheat","1,5",7\n"grass mix",2,9',
    ],
)
def test_options_get_properties_from_a_typed_or_pasted_table(visit, page, editor, table):
    page.get_by_role("button", name="Projects on a budget").click()
    visit.button("Add variable").click()
    page.keyboard.type("crop")
    crop = row(page, "variable 2")
    crop.get_by_label("Type").select_option("Choice")
    crop.get_by_label("Options").fill("wheat, oats")
    crop.get_by_label("With properties").check()
    expect(crop.get_by_label("Options")).to_have_value("name\nwheat\noats")
    crop.get_by_label("Options").fill(table)
    crop.get_by_label("With properties").uncheck()
    expect(crop.get_by_label("Options")).to_have_value("wheat, grass mix")
    crop.get_by_label("With properties").check()
    crop.get_by_role("button", name="More").click()
    crop.get_by_label("Active if").fill("fund[0]")

    options = {"wheat": {"price": 1.5, "yield": 7}, "grass mix": {"price": 2, "yield": 9}}
    wanted = {"name": "crop", "type": "choice", "options": options, "active_if": "fund[0]"}
    assert run_briefly(visit)["problem"]["variables"][1] == wanted


@pytest.mark.parametrize(
    ("lines", "words"),
    [
        ("name, price\na, 1,5\nb, 2", "“5” is under no heading"),
        ("a, 1\nb, 2", "line of headings"),
        ("name, price\na, 1\na, 2\nb, 3", "“a” appears twice"),
        ("name, price\n30, 1\n10, 2", "would reorder"),
        ("name, price\na, dear\nb, 2", "dear"),
    ],
)
def test_a_slip_in_a_table_of_properties_is_refused_beside_it(visit, page, editor, lines, words):
    visit.refusals.add(422)
    options = row(page, "variable 3").get_by_label("Options")
    options.fill(lines)
    visit.button("Remove constraint 1").click()
    expect(options).to_have_value(lines)
    visit.button("Run job").click()
    expect(options).to_be_focused()
    expect(row(page, "variable 3").locator(".fault").first).to_contain_text(words)


def test_no_label_or_number_is_lost_or_moved(visit, page, editor):
    row(page, "variable 3").get_by_label("Options").fill('steel\n"iron, cast"')
    add_name(visit, "gaps", "list", "1\t\t3")
    spec = request_shown(page)
    assert list(spec["problem"]["variables"][2]["options"]) == ["steel", "iron, cast"]
    assert spec["problem"]["constants"]["gaps"] == [1, "blank", 3]
    expect(row(page, "variable 3").get_by_label("Options")).to_have_value('name\nsteel\n"iron, cast"')

    spec["problem"]["constants"] = {f"k{at}": at for at in range(40)}
    editor.fill(json.dumps(spec))
    add_name(visit, "last", "definition", "k39")
    assert request_shown(page)["problem"]["define"]["last"] == "k39"

    spec["problem"]["variables"][2] = {"name": "jobs", "type": "permutation", "items": {"30": {}, "10": {}}}
    editor.fill(json.dumps(spec))
    expect(page.locator("#editor-faults")).to_contain_text("would reorder these labels")


def test_a_dropped_network_becomes_a_pump_schedule_with_a_tariff(visit, page, editor):
    pytest.importorskip("epanet_plus")
    visit.refusals.add(422)
    drop(page, "hillside.inp")
    page.get_by_label("Min pressure").fill("25")
    page.get_by_label("Task").select_option("Schedule the pumps")
    prices = page.get_by_label("Prices per kWh")
    prices.fill("0,09\n" * 23 + "1,234")
    visit.button("Run job").click()
    expect(prices).to_be_focused()
    expect(page.locator("[id='problem.tariff.prices-fault']")).to_contain_text("1,234")
    prices.fill("0,09\n" * 23 + "0,34\n")
    page.get_by_label("Pumps to schedule").fill("Large Small")
    page.get_by_label("Tank reserve").fill("0.2")

    problem = run_briefly(visit)["problem"]
    assert problem["tariff"]["prices"] == [0.09] * 23 + [0.34]
    assert (len(problem["pumps"]), problem["min_pressure"], problem["period"]["tank_reserve"]) == (2, 25, 0.2)


def test_a_dropped_network_becomes_a_rehabilitation_with_a_period_and_hydrants(visit, page, editor):
    pytest.importorskip("epanet_plus")
    drop(page, "old-town.inp", "old-town-pipes.csv")
    page.get_by_label("Task").select_option("Renew old mains")
    page.get_by_label("Min pressure").fill("25")
    expect(page.get_by_label("Pipes", exact=True)).to_have_value(", ".join(f"P{at}" for at in range(1, 21)))
    page.get_by_label("Pipes", exact=True).fill("P6, P7")
    visit.button("Add group").click()
    page.keyboard.type("P1")
    row(page, "group 2").get_by_label("May get a parallel").select_option("From “new”")
    row(page, "group 2").get_by_label("Lining's unit cost").fill("70")
    row(page, "group 2").get_by_label("Lining's roughness").fill("120")
    page.get_by_label("Period", exact=True).check()
    page.get_by_label("Hydrants").check()
    page.get_by_label("Fire flow").fill("10")
    page.get_by_label("Junctions with a hydrant").fill("School, Market")
    page.get_by_label("Hydrants").uncheck()
    assert "hydrants" not in request_shown(page)["problem"]
    page.get_by_label("Hydrants").check()
    visit.assert_fits_a_phone()

    problem = run_briefly(visit)["problem"]
    first, second = problem["rehabilitation"]
    assert (first["pipes"], first["replace"]) == (["P6", "P7"], "new")
    assert (second["pipes"], second["parallel"], second["line"]["unit_cost"]) == (["P1"], "new", 70)
    assert (problem["hydrants"]["junctions"], problem["hydrants"]["flow"]) == (["School", "Market"], 10)
    assert problem["period"]["tank_recovery"]


def test_tolerances_are_shown_kept_and_edited(visit, page, editor):
    robust = {"tolerances": {"diameter": {"sd": 0.05}}, "reliability": 0.99}
    editor.fill(json.dumps(request_shown(page) | {"robust": robust}))
    diameter = row(page, "Tolerance of diameter")
    expect(diameter.get_by_label("Standard deviation")).to_have_value("0.05")
    expect(page.get_by_label("Reliability")).to_have_value("0.99")
    expect(row(page, "Tolerance of material")).to_have_count(0)
    page.get_by_label("Algorithm", exact=True).select_option("nsga2")
    assert request_shown(page)["robust"] == robust
    diameter.get_by_label("Standard deviation").fill("")
    row(page, "Tolerance of wall").get_by_label("plus or minus").fill("0.001")
    assert run_briefly(visit)["robust"] == robust | {"tolerances": {"wall": {"plus_minus": 0.001}}}


def test_the_form_outlasts_a_wrong_type_in_any_part_of_any_example(page, editor):
    n_specs = page.evaluate(
        """async () => {
            const { default: examples } = await import("/dashboard/static/new/examples.js");
            const { buildForm } = await import("/dashboard/static/new/form/form.js");
            const { withFiles } = await import("/dashboard/static/new/files/slots.js");
            const { usesOf } = await import("/dashboard/static/new/files/uses.js");
            const catalogs = {};
            for (const name of ["problems", "algorithms", "indicators"])
                catalogs[name] = (await (await fetch(`/v1/${name}`)).json()).items;
            let tried = 0;
            const spoil = (spec, part) => {
                for (const key of Array.isArray(part) ? [0] : Object.keys(part)) {
                    const right = part[key];
                    for (part[key] of [null, 5, "text", [null], {}]) {
                        buildForm(spec, catalogs, {});
                        withFiles(spec);
                        for (const kind of ["sheet", "network"])
                            for (const use of usesOf({ name: "a", kind, text: "" }, spec)) use.apply();
                        tried++;
                    }
                    part[key] = right;
                    if (typeof right === "object") spoil(spec, right);
                }
            };
            for (const { spec } of structuredClone(examples)) spoil(spec, spec);
            return tried;
        }"""
    )
    assert n_specs > 500
