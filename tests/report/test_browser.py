"""The page in Chromium, with a real pointer, wheel and keys. Run it with tests/report/browser."""

import os
import shutil
import unittest

from drawings import AWKWARD_NAMES, chain_of, failed_run, known_plan, large_plan
from harness import CommandTest, graph_of
from selenium import webdriver
from selenium.webdriver import ActionChains, Keys
from selenium.webdriver.chrome.service import Service
from selenium.webdriver.common.actions.wheel_input import ScrollOrigin
from selenium.webdriver.common.by import By
from selenium.webdriver.support.wait import WebDriverWait

PATIENCE_SECONDS = 120
PURPLE, YELLOW = [0x46, 0x32, 0x7e], [0xfd, 0xe7, 0x25]


class Page(CommandTest):
    @classmethod
    def setUpClass(cls):
        options = webdriver.ChromeOptions()
        options.binary_location = shutil.which("chromium")
        for flag in ["headless", "disable-gpu", "disable-quic", "no-first-run", "disable-sync",
                     "disable-background-networking", "disable-component-update",
                     "disable-dev-shm-usage", "disable-smooth-scrolling", "window-size=1200,1600"]:
            options.add_argument("--" + flag)
        if os.geteuid() == 0:
            options.add_argument("--no-sandbox")
        service = Service(shutil.which("chromedriver"))
        cls.browser = webdriver.Chrome(service=service, options=options)
        cls.addClassCleanup(cls.browser.quit)
        cls.browser.set_script_timeout(PATIENCE_SECONDS)

    def tearDown(self):
        if "SCREENSHOTS" in os.environ:
            self.browser.save_screenshot(f"{os.environ['SCREENSHOTS']}/{self._testMethodName}.png")
        self.assertEqual([e for e in self.browser.get_log("browser") if e["level"] == "SEVERE"], [])

    def open(self, content=None, inputs="x.json"):
        if content:
            self.write("x.json", content)
        self.call(f"report {inputs} -o page.html")
        self.browser.get((self.folder / "page.html").as_uri())
        loaded = self.browser.execute_script("return performance.getEntriesByType('resource')")
        self.assertEqual(loaded, [])

    def find(self, selector):
        return self.browser.find_element(By.CSS_SELECTOR, selector)

    def expect(self, selector, words):
        WebDriverWait(self.browser, PATIENCE_SECONDS, 0.05).until(
            lambda _: words in self.find(selector).text, f"{selector} never showed {words!r}")

    def place(self, time, y, plot="timelines[0]"):
        """In the window. On a timeline, y counts cores."""
        return self.browser.execute_script(f"""
            const plot = pictures[0].{plot}, box = plot.canvas.getBoundingClientRect();
            return [box.left + plot.x({time}), box.top + plot.y({y})].map(Math.round)""")

    def point(self, *place):
        actions = ActionChains(self.browser, duration=0)
        actions.w3c_actions.pointer_action.move_to_location(*self.place(*place))
        actions.perform()

    def turn_wheel(self, amount, *place):
        origin = ScrollOrigin.from_viewport(*self.place(*place))
        ActionChains(self.browser).scroll_from_origin(origin, 0, amount).perform()

    def colour_at(self, time, core):
        return self.browser.execute_script(f"""
            const plot = pictures[0].timelines[0];
            const pixel = plot.pen.getImageData(plot.x({time}), plot.y({core}), 1, 1);
            return [...pixel.data].slice(0, 3)""")

    def test_colours_and_hover(self):
        self.open(known_plan())
        self.assertEqual([self.colour_at(0.7, 0.3), self.colour_at(2.2, 1.3)], [YELLOW, PURPLE])
        self.expect(".legend", "1000 MHz")
        self.point(2.2, 1.3)
        self.expect("#tip", "2 s at 1000 MHz on core 1\non the critical path")
        self.point(1.5, 0.3)
        self.expect("#tip b", "side")
        self.assertNotIn("critical", self.find("#tip").text)
        self.point(0.5, 1.3)
        self.expect("#tip b", "mark")
        self.point(1.5, 1, "charts[0]")
        self.expect("#tip", "5.5 W")

    def test_the_energy_of_any_view(self):
        self.open(known_plan())
        for view, watts, joules in [("0, 4, 2", [5, 3], [0, 10, 16]),
                                    ("1.5, 2.5, 2", [5.5, 1.5], [7.25, 10, 10.75])]:
            self.assertEqual(self.browser.execute_script(f"""
                const {{ watts, joules }} = pictures[0].schedules[0].energy({view});
                return [[...watts], [...joules]]"""), [watts, joules])

    def test_wheel_drag_and_buttons(self):
        self.open(known_plan())
        self.turn_wheel(-300, 0, 0.5)
        self.expect("output", "0 s to 2 s")
        self.point(1.9, 0.5)
        distance = self.place(0, 0)[0] - self.place(1.2, 0)[0]
        for _ in range(2):
            ActionChains(self.browser).click_and_hold().move_by_offset(distance, 0).release() \
                .move_by_offset(-distance, 0).perform()
        self.expect("output", "2 s to 4 s")
        self.find("[aria-label='Show everything']").click()
        self.expect("output", "0 s to 4 s")

    def test_keyboard(self):
        self.open(known_plan())
        for key, name in [("]", "a"), (Keys.RIGHT, "side"), (Keys.DOWN, "b"), ("]", "c")]:
            self.find("canvas").send_keys(key)
            self.assertEqual(self.find("#tip b").text, name)
        self.find("canvas").send_keys(Keys.ESCAPE, "+")
        self.expect("output", "1 s to 3 s")
        self.browser.find_elements(By.TAG_NAME, "canvas")[-1].send_keys(Keys.RIGHT)
        self.expect("#tip", "Energy 11 J\nMakespan 6 s\nLower bound")

    def test_a_failed_run_in_both_themes(self):
        self.open(failed_run())
        before = self.find("body").value_of_css_property("background-color")
        self.find("#theme").click()
        self.assertNotEqual(self.find("body").value_of_css_property("background-color"), before)
        self.point(2, 1.3, "timelines[1]")
        self.expect("#tip", "Outcome failed")
        self.point(3.5, 0.3, "timelines[1]")
        self.expect("#tip", "Outcome skipped")

    def test_names_stay_text(self):
        self.write("g.json", chain_of(AWKWARD_NAMES))
        self.call("plan g.json --cores 1 -o x.json")
        self.open()
        for name in AWKWARD_NAMES:
            self.find("canvas").send_keys(Keys.RIGHT)
            self.assertEqual(self.find("#tip b").get_property("textContent"), name)
        self.assertEqual(self.browser.title, "x.json - Joulebound")
        self.assertEqual(self.browser.find_elements(By.TAG_NAME, "img"), [])

    def test_nothing_to_draw_and_nothing_to_trade(self):
        for name, tasks in [("empty", []), ("instant", [{"id": "a", "seconds": 0}])]:
            self.write("g.json", graph_of(tasks))
            self.call(f"simulate g.json --cores 2 -o {name}.json")
        self.write("g.json", graph_of([{"id": "a", "points": [[1, 2]]}]))
        self.call("frontier g.json --cores 1 -o one.json")
        self.open(inputs="one.json empty.json instant.json")
        for words in ["The only point", "has no tasks", "takes no time"]:
            self.expect("main", words)

    def test_a_hundred_thousand_tasks(self):
        self.open(large_plan(100000, 200))
        self.expect(".notes", "joulebound frontier")
        self.find("[type=search]").send_keys("t54321", Keys.ENTER)
        self.expect("#tip", "271 s to 272 s")
        self.assertEqual([self.colour_at(time, 121.2) for time in [271.8, 272.8]], [YELLOW, PURPLE])
        self.point(272.5, 122.3)
        self.expect("#tip b", "t54522")
        self.turn_wheel(3000, 272, 122)
        self.expect("output", "0 s to 500 s")


if __name__ == "__main__":
    unittest.main()
