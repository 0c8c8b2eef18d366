"""Steps through the pages of Peterson's lock and of a starving spin lock."""
import sys

from browser import browse
from selenium.webdriver.common.keys import Keys


def check_peterson(page):
    assert page.texts("#models .verdict") == ["verified", "violation", "violation"]
    assert page.texts("#title") == ["Broken mutual exclusion under tso"]
    assert "seq_cst fence" in page.one("#diagnosis").text
    assert len(page.all(".lane")) == 2
    assert "reordered" in page.texts("#arrows .pair text")
    start = ["last = 0", "want[0] = 0", "want[1] = 0"]
    assert page.texts("#memory li") == start
    assert page.texts("#buffers .pending") == []

    # The first store goes to the buffer, and memory stays as it was.
    page.one("#forward").click()
    (store,) = page.texts("#buffers .pending")
    assert store in ("want[0] = 1", "want[1] = 1"), store
    assert page.texts("#memory li") == start
    assert "want[me] = 1;" in page.one("#source .current").text

    # It is still there when the other thread loads the old value.
    while not page.all(".step.stale[aria-current]"):
        assert page.one("#forward").is_enabled()
        page.press(Keys.RIGHT)
    assert store in page.texts("#buffers .pending")
    assert page.texts(".stale .action") == [f"load {store[:7]}: 0"]
    assert len(page.all("#arrows .misses")) == 1

    page.press(Keys.END)
    assert page.texts("#position") == ["step 8 of 8"]
    assert page.texts(".culprit .action") == ["enter section"] * 2
    assert not page.one("#forward").is_enabled()
    page.press(Keys.LEFT)
    page.one("#back").click()
    assert page.texts("#position") == ["step 6 of 8"]
    page.press(Keys.HOME)
    assert page.texts("#buffers .pending") == []

    page.resize(390, 800)
    assert page.driver.execute_script(
        "return document.documentElement.scrollWidth <= innerWidth")

    page.one("[data-model=rc11] button").click()
    assert page.texts("#title") == ["Data race under rc11"]
    assert len(page.all("#arrows .race")) == 1
    assert not page.all("#buffers section")


def check_starvation(page):
    assert "never enters" in page.one(".cycle-title").text
    assert page.all("#arrows .reads")
    assert page.all("#diagram .edge.cycle")
    page.press(Keys.END)
    last = page.one("#position").text
    page.one("#forward").click()
    assert page.one("#position").text != last
    first_of_cycle = page.one(".step[aria-current]")
    assert first_of_cycle.rect["y"] > page.one(".cycle-title").rect["y"]


with browse() as chromium:
    chromium.open(sys.argv[1])
    check_peterson(chromium)
    chromium.resize(1280, 900)
    chromium.open(sys.argv[2], "#sc/2")
    assert chromium.one("#position").text.startswith("step 2 of")
    check_starvation(chromium)
