"""The report of a real crawl in headless Chromium. Needs QUADMILL_DATA."""

import os
import shutil
import subprocess
import tempfile
import unittest
from pathlib import Path

from playwright.sync_api import sync_playwright
from test_peers import QUADMILL


class Report(unittest.TestCase):
    def test_it_works_offline_by_keyboard_and_on_a_phone(self):
        with tempfile.TemporaryDirectory() as out, sync_playwright() as playwright:
            web = Path(os.environ["QUADMILL_DATA"], "web")
            crawl = [web / "btc2012-timbl.nq.gz", web / "dyldo2012.nq.gz"]
            subprocess.run([QUADMILL, "run", *crawl, "--out", out, "--only=report", "--quiet"], check=True)
            report = Path(out, "report.html")
            self.assertLess(report.stat().st_size, 5e6)
            no_network = ["--host-resolver-rules=MAP * ~NOTFOUND", "--no-proxy-server"]
            browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=no_network)
            for width, scheme in [(1200, "light"), (390, "dark")]:
                page, faults, requests = browser.new_page(viewport={"width": width, "height": 800}), [], []
                page.emulate_media(color_scheme=scheme)
                page.on("console", faults.append)
                page.on("pageerror", faults.append)
                page.on("request", requests.append)
                page.goto(report.as_uri())
                self.assertEqual(page.evaluate("document.documentElement.scrollWidth"), width)
                red = page.evaluate("parseInt(getComputedStyle(document.body).backgroundColor.slice(4))")
                self.assertEqual(red < 100, scheme == "dark")

                table = page.get_by_role("region", name="Domains")
                for descending in [True, False]:
                    table.get_by_role("button", name="Sources").press("Enter")
                    cells = table.locator("td:nth-child(2)").all_text_contents()
                    counts = [int(cell.replace(",", "")) for cell in cells]
                    self.assertEqual((counts, len(counts)), (sorted(counts, reverse=descending), 50))
                self.assertEqual((faults, [request.url for request in requests]), ([], [report.as_uri()]))


if __name__ == "__main__":
    unittest.main()
