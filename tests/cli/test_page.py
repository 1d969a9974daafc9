"""`--html`: what the page holds, and how it behaves in headless Chromium."""

import json
import re

import pytest
from selenium import webdriver
from selenium.webdriver.common.by import By
from selenium.webdriver.common.keys import Keys

from page_check import faults_of, open_browser, set_window

HELPING = "use harris 10 20 30; thread A: delete 20; thread B: search 30; until A cas; finish B"
SMALL = "--ops 1 --keys 2 --jobs 1"
LOCK_KEPT = """#include <pthread.h>
static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static long count;
long cset_increment(void) {
    pthread_mutex_lock(&lock);
    return count++;
}
long cset_get(void) { return cset_increment(); }
"""
# A lock that works under sc alone: each thread raises its flag, and then looks at the other's.
FLAGS = """#include <stdatomic.h>
static atomic_int up[2];
static _Thread_local int me;
void cset_thread(int id) { me = id % 2; }
void cset_acquire(void) {
    atomic_store_explicit(&up[me], 1, memory_order_release);
    while (atomic_load_explicit(&up[1 - me], memory_order_acquire)) {}
}
void cset_release(void) { atomic_store(&up[me], 0); }
"""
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
    driver = open_browser(tmp_path_factory.mktemp("browser"))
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

    def run(self, script):
        """Then lets the page answer any change of address."""
        answer = self.browser.execute_script(script)
        self.browser.execute_async_script("setTimeout(arguments[0])")
        return answer

    def causes(self):
        return [re.sub(r"^\d+ |(?<=event) \d+", "", each) for each in self.texts("#causes li")]

    def in_view(self, selector, pane):
        [inner], [outer] = ([each.rect for each in self.all(one)] for one in (selector, pane))
        return outer["x"] <= inner["x"] <= outer["x"] + outer["width"] - inner["width"]


@pytest.fixture
def page(browser, cset, tmp_path):
    def show(commands):
        cset("-e", f"{commands} --html page.html", status=None)
        set_window(browser, 1280, 720)
        browser.get((tmp_path / "page.html").as_uri())
        return Page(browser)

    yield show
    assert browser.get_log("browser") == []


@in_browser
def test_the_player(page):
    shown = page(f"{HELPING}; audit")
    shown.run("location.hash = '#harris/SP1'")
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
        link.click()
        assert shown.run("return location.hash") == f"#lazy-textbook/{name}"
        assert shown.texts("#heading")[0].startswith(f"lazy-textbook violates {name} (")
        assert "offending" in shown.texts("#step")[0]
    assert shown.texts(".node .lock") == ["A", "A"]


@in_browser
def test_nothing_overlaps_or_is_cut_off_at_either_size(page):
    """A sample. `./dev pages` looks at every step of every witness."""
    shown = page("compare java-hash pugh-skiplist howley-bst drachsler-bst --runs 2")
    shown.run("data.showings = data.showings.filter((each) => /SP[68]/.test(each.property))")
    assert shown.run("return data.showings.length") >= 4
    assert faults_of(shown.browser, 10_000) == []


@in_browser
def test_the_check_of_the_layout_finds_what_is_wrong(page):
    shown = page(f"{HELPING}; audit")
    shown.run("""document.head.append(html("style", {}, `.node { transform: scaleX(3) }
        #timeline { font-size: 5px } #step { white-space: pre; overflow: hidden }`));
        data.report.algorithms[0].properties.SP1.witness.at = "harris.c:1";""")
    faults = "\n".join(faults_of(shown.browser, 10_000))
    for words in "crosses node", "too small", "line is cut off", "is cropped", "not on harris.c:1":
        assert words in faults


@in_browser
def test_it_opens_on_the_failure_and_marks_its_causes(page):
    shown = page(f"verify lazy-no-marks {SMALL}")
    assert shown.texts("#heading")[0].startswith("lazy-no-marks violates linearizability")
    assert shown.run("return byId('player').getBoundingClientRect().top") < 1
    assert shown.texts("#matrix tbody th")[:2] == [
        "linearizability one order explains every result", "SP1 read-only search"
    ]
    assert shown.causes() == [
        "A: read head.next → 1 — B changes this at event",
        "B: write head.next ⇒ tail — unlinks 1; A misses this",
        "A: write 1.next ⇒ 2 — 1 is no longer linked; A has not seen event",
        "A: return true — the answer to insert 2",
    ]
    assert len(shown.all("#timeline .sign.cause")) == 4
    assert shown.texts(".node:not(.linked) .label") == ["1✗", "2"]
    assert re.match("● a cause .* read head.next", shown.press("c"))
    shown.run("location.hash = '#lazy-no-marks/SP6'")
    assert shown.causes() == []
    assert not any(strip.is_displayed() for strip in shown.all("#waits, #memory"))


@in_browser
@pytest.mark.parametrize("name, line, waits, cause", [
    ("lazy-lock-order", "LOCK(w.prev->lock)",
     "A waits for head.lock, held by BB waits for tail.lock, held by AA cycle",
     "B: lock head.lock — A waits for this lock"),
    ("lazy-early-free", "READ(curr->key)", "", "B: free 1 — A goes on to use it"),
    ("lazy-back-off", "LOCK(", "B keeps trying", "B fails to get this lock"),
    ("plain.c", "pthread_mutex_lock(&lock)", "A waits for root.lock, held by A", "waits for this"),
], ids=["deadlock", "fault", "livelock", "plain C"])
def test_waits_and_faults_are_marked_on_their_own_line(page, tmp_path, name, line, waits, cause):
    (tmp_path / "plain.c").write_text(LOCK_KEPT)
    shown = page(f"verify {name} {SMALL.replace('--keys 2', '--keys 1' * ('lazy' in name))}")
    assert line in shown.texts("#source .current.offending")[0]
    assert shown.texts("#waits")[0].startswith(waits)
    assert any(cause in each for each in shown.causes())
    shown.run("data.showings = [gravest(data.showings)]")
    assert faults_of(shown.browser, 10_000) == []


@in_browser
@pytest.mark.parametrize("model, steps, unseen, cause", [
    ("tso", "3A 3B A:flush A* B*", "A's store buffer, oldest first:root.up[0] ⇒ 1",
     "still in the buffer"),
    ("c11", "3A 2B B:old A* B*", "B may still read:root.up[0] = 0", "B does not see this"),
])
def test_weak_steps_and_what_each_thread_has_not_seen(page, tmp_path, model, steps, unseen, cause):
    (tmp_path / "flags.c").write_text(FLAGS)
    shown = page(f"use flags.c --memory-model {model} --threads 2; thread A: acquire;"
                 f"thread B: acquire; play {steps}; audit")
    assert shown.texts("#heading")[0].endswith(f"holds it) under {model}")
    assert cause in shown.causes()[0]
    signs = "".join(shown.texts("#timeline .weak"))
    assert "o" in signs and ("w" in signs) == ("↓" in signs) == (model == "tso")
    shown.run("seekFrame(player.frames.find((frame) => frame.stale))")
    assert "the old 0" in shown.texts("#step")[0] and unseen in shown.texts("#memory div")
    shown.press(Keys.HOME)
    assert shown.texts("#memory code") == []
    assert faults_of(shown.browser, 10_000) == []


def test_a_weak_witness_is_replayed_with_its_choices(cset, tmp_path):
    (tmp_path / "flags.c").write_text(FLAGS)
    result = cset("verify", "flags.c", "--ops", 1, "--jobs", 1, "--html", "-", status=1)
    [(witness, frames)] = [each for each in offending_frames(data_of(result.stdout))
                           if "still held" in each[0]["text"]]
    assert ":old" in witness["replay"] and "warning" not in result.stderr
    assert sum("stale" in frame for frame in frames.values()) == 1


@in_browser
def test_a_stack_stands_upright_and_a_queue_does_not(page):
    for name, operation, axis in ("treiber", "push", "x"), ("ms-queue", "enqueue", "y"):
        shown = page(f"use {name} 1 2 3; {operation} 4; audit")
        cards = [shown.all(f'.node[data-name="{value}"] .box')[0].rect for value in "123"]
        assert len({round(card[axis]) for card in cards}) == 1
        assert len(shown.all(".pile")) == (name == "treiber")
        assert name != "treiber" or cards[0]["y"] > cards[2]["y"]


@in_browser
def test_a_long_trace_opens_at_the_offending_key_whatever_was_seen_before(page):
    keys = " ".join(map(str, range(400, 0, -2)))
    shown = page(f"use lazy-no-marks {keys}; thread A: insert 301; thread B: delete 300;"
                 "play 303A B* A*; search 400 2; contents; audit")
    lost = '.node[data-name="301"]'
    assert shown.in_view(lost, "#sheet")
    assert "B: write 298.next ⇒ 302 — unlinks 300" in shown.causes()
    opened = shown.run("return byId('sheet').scrollLeft")
    shown.press(Keys.HOME, "w")
    assert shown.run("return byId('sheet').scrollLeft") == opened
    assert not shown.in_view('.node[data-name="root"]', "#sheet")
    shown.press("f")
    assert shown.in_view('.node[data-name="root"]', "#sheet")


@in_browser
def test_a_jepsen_page_has_processes_and_the_lost_add(page, tmp_path):
    calls = [(8, "add", '"lost"', '"lost"')] + [(n % 3, "add", n, n) for n in range(600)]
    calls += [(4, "read", "nil", f"#{{{' '.join(map(str, range(600)))}}}")]
    (tmp_path / "h.edn").write_text("".join(
        f"{{:type :{kind}, :f :{name}, :value {value}, :process {process}}}\n"
        for process, name, *values in calls for kind, value in zip(["invoke", "ok"], values)
    ))
    shown = page("load h.edn; audit")
    assert shown.texts("#timeline .thread") == ["process 4", "process 8"]
    assert shown.texts(".operation") == ['insert "lost" → ok', 'read-all → without "lost"']
    assert not any(pane.is_displayed() for pane in shown.all("#structure-pane, #source-pane"))
    shown.press("f")
    assert len(shown.texts("#timeline .thread")) == 5


@in_browser
def test_keys_links_and_themes(page):
    shown = page("compare lazy harris --runs 20")
    shown.all("#matrix a[href='#harris/SP3']")[0].send_keys(Keys.ENTER)
    shown.run("")
    assert shown.run("return document.activeElement.textContent").startswith("harris violates SP3")
    shown.all("#first")[0].send_keys(Keys.SPACE)
    assert "invoke" in shown.texts("#step")[0] and shown.texts("#play") == ["play"]
    shown.all("#to-matrix")[0].send_keys(Keys.ENTER)
    shown.run("")
    assert shown.run("return document.activeElement.hash") == "#harris/SP3"
    for address, words in {
        "lazy/SP1": "the verdict on SP1 is “held”", "nobody/SP6": "no algorithm called “nobody”",
        "lazy/%": "no “%” for lazy", "0/SP6": None,
    }.items():
        shown.run(f"location.hash = '#{address}'")
        assert shown.all("#player")[0].is_displayed() == (not words)
        assert words in shown.all("#no-witness")[0].text if words else shown.texts("#heading") == [
            "lazy violates SP6 (read-only failure)"
        ]
    paper = "return getComputedStyle(document.documentElement).backgroundColor"
    assert shown.run(paper) == "rgb(255, 255, 255)"
    shown.all("#player .theme")[0].send_keys(Keys.SPACE)
    assert shown.run(paper) == "rgb(20, 23, 28)"


@in_browser
def test_table_4_has_its_column_of_differences(page):
    shown = page("compare --table4 cow-hash lazy tbb-hash")
    assert shown.texts("#matrix thead th")[-1] == "differs"
    assert shown.texts("#matrix tbody td:last-child") == ["+3", "", "-9"]


def test_a_sentinel_that_no_walk_reaches_is_not_new(cset):
    shown = cset("-e", "use drachsler-bst 1; thread A: delete 1; until A lock; show").stdout
    assert "fixed: -∞" in shown and "new:" not in shown and "held by" not in shown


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
    assert shown.texts("#matrix thead th") == shown.texts("#source-name") == [text]
    assert text in shown.texts("#step")[0]
    shown.all("#matrix a")[0].click()
    assert shown.run("return byId('no-witness').hidden")
