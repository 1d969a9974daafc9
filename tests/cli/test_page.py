"""`--html`: what the page holds, and how it behaves in headless Chromium."""

import json
import os
import re
import shutil

import pytest
from selenium import webdriver
from selenium.webdriver.chrome.service import Service
from selenium.webdriver.common.by import By
from selenium.webdriver.common.keys import Keys

HELPING = "use harris 10 20 30; thread A: delete 20; thread B: search 30; until A cas; finish B"
BROWSER_FLAGS = """--headless --disable-gpu --disable-quic --no-first-run --disable-sync
    --disable-background-networking --disable-component-update --window-size=1280,860""".split()
in_browser = pytest.mark.release_only


def data_of(page):
    return json.loads(re.search(r'id="data">(.*?)</script>', page)[1])


def offending_frames(data):
    for showing in data["showings"]:
        algorithm = data["report"]["algorithms"][showing["row"]]
        witness = algorithm["properties"][showing["property"]]["witness"]
        frames = {frame["index"]: frame for frame in data["runs"][showing["run"]]["frames"]}
        yield witness, frames


def test_each_witness_of_compare_is_drawn_from_its_own_run(cset):
    result = cset("compare", "glock", "harris", "seq", "--runs", "30", "--html", "-")
    data = data_of(result.stdout)
    assert result.stderr == ""
    assert len(data["showings"]) >= 8
    for witness, frames in offending_frames(data):
        assert frames[witness["event"]]["nodes"]
        for line in witness["nearby"]:
            assert (frames[line["index"]]["thread"], frames[line["index"]]["ev"]) == (
                line["thread"], line["ev"]
            )


@pytest.mark.parametrize("name", ["lazy-lock-order", "lazy-early-free", "lazy-back-off"])
def test_verify_draws_a_deadlock_a_fault_and_a_cycle(cset, name):
    bounds = "--ops 1 --keys 1 --check livelock-freedom".split()
    result = cset("verify", name, *bounds, "--html", "-", status=1)
    drawn = list(offending_frames(data_of(result.stdout)))
    assert result.stderr == "" and drawn
    assert all(frames[witness["event"]]["nodes"] for witness, frames in drawn)


def test_nothing_is_loaded_from_elsewhere(cset):
    page = cset("-e", f"{HELPING}; audit --html -").stdout
    assert page.startswith("<!DOCTYPE html>")
    assert not re.search(r'src=|<link|https?:|@import|url\((?!"#)', page)


def test_a_run_with_no_violation_can_be_played_too(cset):
    for commands in "use fine 1; insert 2; audit", "compare fine --runs 5":
        data = data_of(cset("-e", f"{commands} --html -").stdout)
        assert data["showings"] == [{"row": 0, "run": 0}]
        assert data["runs"][0]["frames"][0]["ev"] == "invoke"


def test_a_long_trace_keeps_the_stretch_around_its_witness(cset, cset_audit, tmp_path):
    keys = " ".join(map(str, range(200, 0, -1)))
    cset("-e", f"use lazy {keys}; search {'200 ' * 50}; insert 150; search 200; save long.json")
    for arguments in {"cwd": tmp_path}, {"stdin": (tmp_path / "long.json").read_bytes()}:
        page = cset_audit("-" if "stdin" in arguments else ".", "--html", "-", **arguments).stdout
        [(witness, frames)] = offending_frames(data_of(page))
        assert witness["event"] > 20000 and len(frames) < 300 and len(page) < 500_000
        assert frames[witness["event"]]["text"] == "begin-modify"
        assert frames[witness["event"]]["left_out"] == 203 - 48


def test_another_recorders_file_of_the_same_name_is_not_shown(cset_audit, root):
    trace = json.loads((root / "tests/conformance/traces/writing-search.json").read_text())
    for event in trace["events"]:
        event["at"] = "lazy.c:2"
    assert data_of(cset_audit("-", "--html", "-", stdin=json.dumps(trace)).stdout)["sources"] == []


def test_bad_destinations(cset, cset_audit, tmp_path):
    assert "no/page.html" in cset("compare", "--html", "no/page.html", status=2).stderr
    assert "cannot both" in cset("compare", "--html", "-", "--json", "-", status=2).stderr
    cset("-e", "use lazy; save t.json")
    assert "overwrite the trace" in cset_audit("t.json", "--html", "t.json", status=2).stderr


@pytest.fixture(scope="module")
def browser(tmp_path_factory):
    options = webdriver.ChromeOptions()
    options.binary_location = shutil.which("chromium")
    for flag in BROWSER_FLAGS + ["--no-sandbox"] * (os.geteuid() == 0):
        options.add_argument(flag)
    options.add_argument(f"--user-data-dir={tmp_path_factory.mktemp('browser')}")
    options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
    driver = webdriver.Chrome(service=Service(shutil.which("chromedriver")), options=options)
    yield driver
    driver.quit()


class Page:
    def __init__(self, browser):
        self.browser = browser

    def all(self, selector):
        return self.browser.find_elements(By.CSS_SELECTOR, selector)

    def texts(self, selector):
        return [element.get_attribute("textContent") for element in self.all(selector)]

    def press(self, *keys):
        webdriver.ActionChains(self.browser).send_keys(*keys).perform()
        return self.texts("#step")[0]


@pytest.fixture
def page(browser, cset, tmp_path):
    def show(commands):
        cset("-e", f"{commands} --html page.html", status=None)
        browser.get((tmp_path / "page.html").as_uri())
        return Page(browser)

    yield show
    assert browser.get_log("browser") == []


@in_browser
def test_the_player(page):
    shown = page(f"{HELPING}; audit")
    [step] = shown.texts("#step")
    assert re.fullmatch(r"✗ offending step   event \d+   B: cas 10.next 20 ⇒ 30 ok", step)
    assert "B's search 30" in shown.texts("#explanation")[0]
    assert re.search(r"✗ .*CAS\(", shown.texts("#source .current")[0])
    assert shown.texts(".node.unlinked.marked .label") == ["20✗"]
    assert shown.texts(".node.touched .visitor") == ["▲B"]
    assert shown.texts("#timeline .thread") == ["A", "B"]
    assert "B: read" in shown.press(Keys.LEFT)
    assert shown.texts(".node.unlinked") == []
    assert "A (modify): cas 20.next" in shown.press(Keys.PAGE_UP)
    assert "A: invoke delete 20" in shown.press(Keys.HOME)
    assert shown.texts("#source-name")[0].startswith("before harris.c:")
    assert "B: return true" in shown.press(Keys.END)
    assert re.search(r"▷ .*READ\(", shown.texts("#source .current")[0])
    assert shown.press("w") == step
    shown.all("#slider")[0].click()
    assert shown.texts("#step") != [step]


@in_browser
def test_each_violated_cell_leads_to_its_witness(page):
    shown = page("compare lazy-textbook fine --runs 20")
    assert shown.texts("#matrix tbody tr:first-child .verdict")[:11] == list("✓✓✓✓✓✗✓✗✗✓✓")
    for link, name in zip(shown.all("#matrix .violated a"), ["SP6", "SP8", "SP9"], strict=True):
        shown.browser.execute_script("scrollTo(0, 0)")
        link.click()
        shown.browser.execute_async_script("setTimeout(arguments[0])")
        assert shown.texts("#heading")[0].startswith(f"lazy-textbook violates {name} (")
        assert "offending" in shown.texts("#step")[0]
    assert shown.texts(".node .lock text") == ["A", "A"]


@in_browser
def test_every_frame_of_each_structure_can_be_drawn(page):
    shown = page("compare valois cow-hash clht seq-skiplist ellen-bst --runs 2")
    drawn = shown.browser.execute_script("""return data.showings.every((showing) => {
        openShowing(showing);
        return player.run.frames.every((_, place) => place % 7 ||
            (seek(place), !/NaN|undefined/.test(byId("player").innerHTML)));
    })""")
    assert drawn


@in_browser
def test_a_link_goes_over_a_tower_that_it_passes_and_all_can_be_fitted(page):
    start = "use fraser-skiplist 4 2 6 1 3 8 7 9 10 11; thread A: delete 4; thread B: search 6"
    shown = page(f"{start}; until A cas; until A cas; finish B; audit")
    [tower], [link] = shown.all(".node.marked .box"), shown.all(".arrow.touched")
    assert link.rect["y"] < tower.rect["y"]
    shown.press(Keys.HOME)
    assert not any("H" in arrow.get_attribute("d") for arrow in shown.all(".arrow"))
    pane = shown.all("#structure-pane")[0].rect
    for fits in False, True:
        [tail] = shown.all('.node[data-name="tail"]')
        assert (tail.rect["x"] < pane["x"] + pane["width"]) == fits
        shown.press("f")


@in_browser
def test_text_from_a_trace_stays_text(page, tmp_path):
    text = '</script><!--<b id="x">&amp;\u2028'
    events = [
        {"t": 0, "ev": "alloc", "node": 1, "root": True},
        {"t": 1, "ev": "invoke", "op": "search", "key": 1},
        {"t": 1, "ev": "write", "node": 1, "field": text, "value": 1, "at": text},
    ]
    trace = {"format": "cset-trace", "version": 1, "algorithm": text, "events": events}
    (tmp_path / "t.json").write_text(json.dumps(trace))
    shown = page("load t.json; audit")
    assert shown.all("#x") == []
    assert shown.texts("#matrix tbody th") == shown.texts("#source-name") == [text]
    assert text in shown.texts("#step")[0]
