"""The pages in headless Chromium, against the real daemon and simulators."""

import re

import pytest
import tomli_w

from support.archive import AWKWARD_NAME, calibration, exp02_columns
from support.lab import Lab, exp02_sheet, open_sheet, write_lock
from support.web import Site

playwright = pytest.importorskip("playwright.sync_api", reason="Playwright is not installed")
expect = playwright.expect

# Hours of simulated settling, so that the run is still there to be seen on any machine.
ENDLESS = {"settle": True, "settle_at_least": "24 h", "settle_limit": "24 h"}


@pytest.fixture(scope="module")
def bench(tmp_path_factory):
    lab = Lab(tmp_path_factory.mktemp("browser"))
    try:
        yield lab.simulate(speed=500)
    finally:
        lab.close()


@pytest.fixture(scope="module")
def site(bench):
    """It comes up with no daemon."""
    return Site(bench)


@pytest.fixture
def lab(bench, site):
    """One bench serves every test, since starting one takes longer than a test does."""
    if bench.daemon is None or bench.daemon.poll() is not None:
        bench.serve()
    return bench


def button(page, name):
    return page.get_by_role("button", name=name)


def link(page, name):
    return page.get_by_role("link", name=name, exact=True).first


def newest(lab):
    return lab.call("runs", limit=1)["runs"][0]["run"]


def tab_to(page, target):
    for _ in range(150):
        if target.evaluate("element => element === document.activeElement"):
            return
        page.keyboard.press("Tab")
    pytest.fail(f"the Tab key never reaches {target}")


def press(page, target):
    expect(target).to_be_enabled()
    tab_to(page, target)
    page.keyboard.press("Enter")


def test_a_run_from_its_sheet_to_its_report(lab, site, page, tmp_path):
    sheet, fired = exp02_sheet(), lab.ignitions()
    del sheet["analysis"]
    (tmp_path / "sheet.toml").write_text(tomli_w.dumps(sheet), encoding="utf-16")
    page.goto(site.url)
    assert "token" not in page.url
    link(page, "New run").click()
    page.get_by_label("Open a sheet").set_input_files(tmp_path / "sheet.toml")
    expect(page.get_by_text("The sheet is in order")).to_be_visible()
    button(page, "Review and start").click()
    expect(page.get_by_role("dialog")).to_contain_text(
        re.compile(r"will fire.*0\.995517 g.*26\.3 kJ", re.DOTALL)
    )
    assert lab.call("status")["run"] is None

    button(page, "Start and fire").dblclick()
    expect(link(page, "Enter the titration")).to_be_visible()
    run = newest(lab)
    assert lab.ignitions() == fired + 1 and lab.call("show", run=run)["sheet_as_sent"] == sheet

    link(page, "Enter the titration").click()
    page.get_by_label("Volumes of alkali").fill("2,350; 2,354")
    for label, typed in (("Normality", "0,01"), ("Aliquot", "25"), ("Flask", "250")):
        page.get_by_label(label).fill(typed)
    button(page, "Save and reduce again").click()
    expect(page.get_by_role("status")).to_contain_text("Saved")
    assert lab.call("show", run=run)["result"]["nitric_acid_mol"] == pytest.approx(0.0002352)
    page.wait_for_load_state()
    assert (
        page.locator(".plot img").evaluate_all("all => all.map(image => image.naturalWidth > 0)")
        == [True] * 2
    )
    link(page, "Report").click()
    equivalent = page.locator(".tiles dd").first
    expect(page).to_have_url(re.compile("report"))
    assert float(equivalent.inner_text().split()[0]) == pytest.approx(10141.06, abs=0.5)


def test_a_run_is_started_and_aborted_by_keyboard_with_ten_pages_open(lab, site, page):
    lab.call("abort", run=lab.start(calibration() | {"procedure": ENDLESS}))
    lab.finish(newest(lab))
    page.goto(site.url)
    others = [page.context.new_page() for _ in range(9)]
    for other in others:
        other.goto(site.address)
    page.bring_to_front()
    press(page, link(page, "New run"))
    mass, review = page.get_by_label("Mass", exact=True), button(page, "Review and start")
    press(page, review)
    expect(mass.first).to_be_focused()
    expect(page.get_by_text("Needed. Last time 0.995517 g.")).to_be_visible()
    page.keyboard.type("1,002")
    tab_to(page, mass.nth(1))
    page.keyboard.type("2,1 mg\n")
    expect(button(page, "Go back")).to_be_focused()
    press(page, button(page, "Start and fire"))

    for each in (page, *others):
        expect(each.get_by_role("heading", name="Letting the water settle")).to_be_visible()
    expect(page.locator("#curve circle")).to_be_visible()
    press(page, button(page, "Abort run"))
    expect(page.get_by_text("The bomb was not fired.")).to_be_visible()
    run = lab.call("show", run=newest(lab))
    assert (run["state"], run["sheet"]["compound"]["mass"]) == ("aborted", "1.002 g")
    assert "analysis" not in run["sheet"] and run["fired_s"] is None


def test_firing_is_watched_through_a_misfire_and_lost_connections(lab, site, page):
    lab.remote.inject("fuse-fails")
    fired = lab.ignitions()
    lab.stop_daemon()
    page.goto(site.url)
    lost, warning = page.get_by_text("Connection lost."), page.get_by_text("Stand clear of the bomb")
    expect(lost).to_be_visible()
    lab.serve()
    expect(page.get_by_role("heading", name="Ready for a run")).to_be_visible()
    expect(lost).to_be_hidden()
    expect(warning).to_be_hidden()

    # A dud's warning stays, and so does a very long run, however slow the browser is.
    endless_burn = open_sheet(readings_before=8, readings_after=20_000)
    lab.start(endless_burn)
    expect(warning).to_be_visible()
    expect(page.get_by_role("heading", name="Fault: misfire")).to_be_visible()
    page.context.set_offline(True)
    expect(lost).to_be_visible()
    expect(warning).to_be_visible()
    page.context.set_offline(False)
    expect(lost).to_be_hidden()
    button(page, "Acknowledge").click()
    expect(page.get_by_role("heading", name="Ready for a run")).to_be_visible()
    expect(warning).to_be_hidden()

    lab.start(endless_burn)
    expect(page.locator("#curve text.ignition")).to_have_text("fired")
    expect(page.locator(".reading")).to_contain_text("25.")
    old_button = site.post("/abort", {"run": "waiting"})
    assert old_button.code == 409 and "NOT ABORTED" in old_button.text
    button(page, "Abort run").click()
    expect(page.get_by_text("The bomb had been fired.")).to_be_visible()
    assert lab.ignitions() == fired + 2


def test_a_start_that_waits_for_the_database_is_aborted_from_the_page(lab, site, page):
    fired = lab.ignitions()
    page.goto(site.url)
    with write_lock(lab.database):
        # Each waits out its own time for the lock, so one is still there for a slow browser.
        replies = [lab.send("start", sheet=open_sheet()) for _ in range(6)]
        expect(page.get_by_role("heading", name="A start is waiting")).to_be_visible()
        assert "A start is waiting (idle)" in lab.command("status").stdout
        button(page, "Abort the start").click()
        expect(page.get_by_role("heading", name="Not ready")).to_be_visible()
    assert "cancelled by web" in [reply() for reply in replies][-1]["error"]["message"]
    lab.until(lambda status: status["run"] is None)
    assert lab.ignitions() == fired


def test_a_series_is_made_on_a_phone_and_names_stay_text(lab, site, page):
    first, second, later, wrong = (
        lab.call("import", sheet=calibration(mass, name=AWKWARD_NAME), **exp02_columns())["run"]
        for mass in (0.9953, 0.9955, 0.9957, 0.9990)
    )
    name = "<i>a/b</i>  & c?"
    page.set_viewport_size({"width": 360, "height": 740})
    page.goto(site.url)
    link(page, "Series").click()
    page.get_by_label("Name").fill(name)
    for run in (first, second, wrong):
        page.get_by_label(f"Run {run} =").check()
    button(page, "Create the series").click()
    page.get_by_text("Add runs").click()
    page.get_by_label(f"Run {later} =").check()
    button(page, "Add to the series").click()
    expect(link(page, f"Run {later}")).to_be_visible()
    page.get_by_label(f"Exclude run {wrong}").click()
    page.get_by_label(f"Reason for excluding run {wrong}").fill(AWKWARD_NAME)
    page.keyboard.press("Enter")
    expect(page.get_by_text("mean of 3 runs")).to_be_visible()
    assert lab.call("series.show", name=name)["runs"][3]["excluded_because"] == AWKWARD_NAME
    link(page, "cal").click()
    expect(page.locator(".tiles")).to_contain_text("cal/K")
    with page.expect_download() as table:
        link(page, "Table, CSV").click()
    assert "(cal/K)" in table.value.path().read_text()

    paths = ("/runs?search=onerror", f"/runs/{first}", f"/runs/{first}/report", "/series")
    for address in (page.url, *(site.address + path for path in paths)):
        page.goto(address)
        expect(page.locator("body")).to_contain_text(AWKWARD_NAME)
        assert page.locator("img[src=x], i").count() == 0
        assert page.evaluate("document.documentElement.scrollWidth") <= 360, address
    run = lab.start(calibration(name=AWKWARD_NAME) | {"procedure": ENDLESS})
    page.goto(site.address + "/new")
    expect(page.get_by_label("Name", exact=True).first).to_have_value(AWKWARD_NAME)
    page.goto(site.address)
    expect(page.get_by_text(f"Run {run} · {AWKWARD_NAME}")).to_be_visible()
    button(page, "Abort run").click()
    expect(page.locator(".last")).to_contain_text(AWKWARD_NAME)
