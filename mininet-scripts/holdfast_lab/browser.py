"""The daemon's web page in headless Chromium, used with the mouse as a person would."""

import tempfile
from typing import Any

from selenium import webdriver
from selenium.webdriver.chrome.service import Service
from selenium.webdriver.common.actions.action_builder import ActionBuilder

from holdfast_lab.daemon import API
from holdfast_lab.waiting import wait_until

FLAGS = ["--headless=new", "--no-sandbox", "--disable-gpu", "--disable-dev-shm-usage",
         "--window-size=1400,960", "--no-proxy-server", "--disable-background-networking",
         "--disable-component-update", "--disable-features=MediaRouter",
         "--host-resolver-rules=MAP *.test 127.0.0.1, MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"]


class Page:
    def __init__(self) -> None:
        options: Any = webdriver.ChromeOptions()
        for flag in [*FLAGS, f"--user-data-dir={tempfile.mkdtemp()}"]:
            options.add_argument(flag)
        self.driver: Any = webdriver.Chrome(
            service=Service("/usr/bin/chromedriver"), options=options)

    def open(self, url: str = f"http://{API}/") -> None:
        self.driver.get(url)

    def find(self, selector: str) -> Any:
        return self.driver.find_element("css selector", selector)

    def text(self, selector: str) -> str:
        return str(self.driver.execute_script(
            "return document.querySelector(arguments[0]).innerText", selector))

    def wait_text(self, selector: str, text: str) -> None:
        wait_until(lambda: text in self.text(selector), f"{text!r} in {selector}")

    def type(self, selector: str, text: str) -> None:
        self.find(selector).send_keys(text + "\n")

    def graph(self, expression: str, *arguments: object) -> Any:
        """Evaluates JavaScript in which `cy` is the drawing."""
        return self.driver.execute_script(
            f"return import('./web/graph.js').then(({{ cy }}) => {expression})", *arguments)

    def ids(self, selector: str) -> set[str]:
        """The ids of the drawn elements that a Cytoscape selector picks."""
        return set(self.graph("cy.$(arguments[0]).map((each) => each.id())", selector))

    def click(self, element_id: str) -> None:
        """Clicks a host or a link of the drawing."""
        x, y = self.graph("""{
            const target = cy.getElementById(arguments[0]);
            const at = target.isEdge() ? target.renderedMidpoint() : target.renderedPosition();
            const frame = cy.container().getBoundingClientRect();
            return [frame.x + at.x, frame.y + at.y]; }""", element_id)
        mouse: Any = ActionBuilder(self.driver, duration=0)
        mouse.pointer_action.move_to_location(round(x), round(y)).click()
        mouse.perform()

    def errors(self) -> list[str]:
        """What has gone wrong in the page since the last call."""
        return [entry["message"] for entry in self.driver.get_log("browser")
                if entry["level"] == "SEVERE"]

    def __enter__(self) -> "Page":
        return self

    def __exit__(self, *_: object) -> None:
        self.driver.quit()
