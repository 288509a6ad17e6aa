"""Firefox and WebKit, through Selenium: a chapter, the explorer, and Back and Forward."""

import os
import shutil
import subprocess

import pytest
from selenium import webdriver
from selenium.webdriver import ActionChains, Keys
from selenium.webdriver.common.by import By
from selenium.webdriver.support.wait import WebDriverWait

import mprlib as mpr
from tests.browser.servers import missing
from tests.browser.test_explorer import table_with
from tests.browser.test_pages import CUT_OFF
from tests.browser.test_place import BELOW_HEADER

PATIENCE = 120  # seconds
# A window cannot be as narrow as a phone, so narrow the text instead.
AS_ON_A_PHONE = """
document.querySelector("article").style.width = "300px";
document.querySelectorAll("details").forEach((fold) => (fold.open = true));
"""
SQUEEZED = """[...document.querySelectorAll("span.math mjx-math")].filter((formula) =>
  formula.getBoundingClientRect().width > formula.closest("span.math").scrollWidth + 2).length"""


def program(*names):
    found = next(filter(None, map(shutil.which, names)), None)
    return found or missing(f"the tests of Firefox and WebKit need {names[0]} on PATH")


@pytest.fixture
def firefox():
    options = webdriver.FirefoxOptions()
    options.binary_location = program("firefox-esr", "firefox")
    options.add_argument("--headless")
    with webdriver.Firefox(options, webdriver.FirefoxService(program("geckodriver"))) as driver:
        yield driver


@pytest.fixture
def webkit():
    """WebKitGTK has no headless mode, so it gets a screen of its own."""
    path = program("WebKitWebDriver")
    command = [program("Xvfb"), "-displayfd", "1", "-screen", "0", "1400x900x24"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as screen:
        try:
            environment = os.environ | {"DISPLAY": f":{screen.stdout.readline().strip()}"}
            service = webdriver.WebKitGTKService(path, env=environment)
            with webdriver.WebKitGTK(webdriver.WebKitGTKOptions(), service) as driver:
                yield driver
        finally:
            screen.terminate()


class Reader:
    def __init__(self, driver, address):
        self.driver, self.address = driver, address
        driver.set_window_size(1300, 850)
        driver.set_script_timeout(PATIENCE)

    def value(self, expression):
        return self.driver.execute_script(f"return {expression}")

    def wait_for(self, condition):
        WebDriverWait(self.driver, PATIENCE, 0.1).until(lambda _: self.value(condition), condition)

    def find(self, selector):
        return self.driver.find_element(By.CSS_SELECTOR, selector)

    def open(self, page):
        self.driver.get(self.address + page)
        self.value("MathJax.startup.promise.then(() => document.fonts.ready).then(() => null)")

    def wait_at(self, anchor, height):
        top = f"document.getElementById('{anchor}').getBoundingClientRect().top"
        self.wait_for(f"Math.abs({top} - {height}) < 3")

    def scroll(self, anchor, height):
        ActionChains(self.driver).send_keys(Keys.SHIFT).perform()  # so the page knows of a reader
        top = f"document.getElementById('{anchor}').getBoundingClientRect().top"
        self.value(
            f"""new Promise((done) => {{
              addEventListener("scroll", () => requestAnimationFrame(done), {{ once: true }});
              scrollBy(0, {top} - {height});
            }})"""
        )

    def jump(self, action):
        """Go to another anchor of the page, and wait until the page has heard of it."""
        self.driver.execute_script(
            "window.heard = false; addEventListener('hashchange', () => (window.heard = true))"
        )
        action()
        self.wait_for("window.heard")

    def errors(self):
        cells = self.driver.find_elements(By.CSS_SELECTOR, ".explorer td:first-of-type")
        return [float(cell.text) for cell in cells[:4]]


def errors_of(scenario):
    return [float(f"{result.value:.4g}") for result in mpr.compare(scenario).values()]


# Selenium's own class for WebKit makes the call that it warns of.
@pytest.mark.filterwarnings("ignore:setting remote_server_addr:DeprecationWarning")
@pytest.mark.parametrize("engine", ["firefox", "webkit"])
def test_a_chapter_back_and_the_explorer(engine, request, served, monkeypatch):
    for name in ("SE_OFFLINE", "SE_AVOID_STATS"):
        monkeypatch.setenv(name, "true")
    reader = Reader(request.getfixturevalue(engine), served)
    driver = reader.driver

    reader.open("chapters/error.html#theorem-1")
    reader.wait_at("theorem-1", BELOW_HEADER)
    assert reader.value("document.querySelector('.math:not(:has(mjx-math)), mjx-merror')") is None

    reader.scroll("theorem-1", 200)
    reader.jump(reader.find(".bd-toc-nav a[href='#what-to-remember']").click)
    reader.scroll("theorem-2", 300)
    reader.jump(driver.back)
    reader.wait_at("theorem-1", 200)
    reader.jump(driver.forward)
    reader.wait_at("theorem-2", 300)

    driver.execute_script(AS_ON_A_PHONE)
    reader.wait_for("document.querySelector('details.check span.math.more-beyond')")
    assert reader.value(SQUEEZED) == 0
    assert reader.value(f"({CUT_OFF})()") == []

    reader.open("chapters/explorer.html")
    reader.find("[name=budget1]").send_keys(Keys.END)
    reader.find(".explorer-presets button:nth-of-type(2)").click()
    assert reader.errors() == errors_of(table_with(budget1=1, a=0, b=0, c=0))
    driver.back()
    reader.wait_for("document.querySelector('[name=a-typed]').value === '0.58'")
    assert reader.errors() == errors_of(table_with(budget1=1))

    link = reader.find("article a[href$='#theorem-4']")
    driver.execute_script("arguments[0].scrollIntoView({ block: 'center' })", link)
    ActionChains(driver).move_to_element(link).perform()
    reader.wait_for("document.querySelector('.preview .result mjx-math')")
