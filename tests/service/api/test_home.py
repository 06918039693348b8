"""The home page, in headless Chromium."""

import json
import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

from harness.proxies import PREFIX, Nginx
from harness.scenarios import ENDLESS, options, psa
from harness.servers import go_without
from harness.services import Service, problem
from model_core.presets import load_preset, preset_names
from tests.support.reports import HOSTILE

pytestmark = pytest.mark.slow

QUIET = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-quic",
    "--no-first-run",
]
expect.set_options(timeout=60_000)


@pytest.fixture(scope="module")
def browser():
    program = shutil.which("chromium") or shutil.which("chromium-browser")
    if not program:
        go_without("Chromium on the PATH")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program, args=QUIET)


@pytest.fixture
def visit(browser):
    """Fails the test on a dialog, a script's error, a broken policy or a request elsewhere."""
    context = browser.new_context(viewport={"width": 360, "height": 700})
    context.set_default_timeout(60_000)
    mishaps = []

    def open_home(service):
        own = (f"{service.url}/", f"blob:{service.url}/", "data:")
        context.on("request", lambda r: r.url.startswith(own) or mishaps.append(r.url))
        context.on("request", lambda r: "cc_" in r.url and mishaps.append("a key in a URL"))
        context.on("console", lambda m: "Security Policy" in m.text and mishaps.append(m.text))
        context.on("weberror", lambda error: mishaps.append(error.error))
        context.on("dialog", lambda dialog: (mishaps.append(dialog.message), dialog.dismiss()))
        page = context.new_page()
        page.goto(f"{service.url}/")
        return page

    yield open_home
    context.close()
    assert mishaps == []


def press(page, role, name):
    """By the keyboard alone."""
    control = page.get_by_role(role, name=name, exact=True).first
    control.wait_for()
    for _ in range(60):
        if control.evaluate("control => control === document.activeElement"):
            return page.keyboard.press("Enter")
        page.keyboard.press("Tab")
    pytest.fail(f"Tab does not reach {name}.")


def opened_report(page):
    with page.context.expect_page() as opened:
        press(page, "link", "Open the report")
    opened.value.wait_for_load_state()
    return opened.value


def choose(page, preset):
    page.get_by_label("Preset").select_option(preset)
    expect(page.locator("#about")).to_have_text(load_preset(preset)["description"])
    return page.locator("#scenario").input_value()


def fits_its_window(page):
    return page.evaluate("document.documentElement.scrollWidth <= innerWidth")


def test_from_a_preset_to_its_report_by_keyboard_on_a_narrow_screen(visit, embedded):
    page = visit(embedded)
    editor = page.locator("#scenario")
    text = choose(page, "adherence-counselling")

    editor.fill(text.replace("discount_rate: 0.03", "discont_rate: 0.05"))
    press(page, "button", "Run")
    expect(page.locator("#verdict")).to_contain_text("Did you mean 'discount_rate'?")
    press(page, "button", "Line 6 /parameters/discont_rate")
    selected = editor.evaluate("e => e.value.slice(e.selectionStart, e.selectionEnd)")
    assert selected == "  discont_rate: 0.05"

    page.keyboard.type("  discount_rate: 0.05")
    press(page, "button", "Run")
    expect(page.locator(".finding")).to_contain_text("Above 157.1 it is “art_counselling”")
    report = opened_report(page)
    expect(report.locator("h1")).to_have_text("adherence-counselling")
    expect(report.locator("#inputs tr", has_text="discount_rate").first).to_contain_text("assumed")
    expect(report.locator("#finding")).to_have_css("border-left-width", "4px")
    assert report.evaluate("[...document.images].map(i => i.naturalWidth > 0)") == [True] * 3
    assert fits_its_window(page)
    assert fits_its_window(report)


def test_with_a_key_hostile_names_stay_text_and_earlier_jobs_are_found(visit, tmp_path):
    with Service(tmp_path, workers=1, checkers=1) as service:
        key = service.command("keys", "create", "ann").stdout.strip()
        page = visit(service)
        expect(page.get_by_role("alert")).to_have_text("This service needs an API key.")
        page.keyboard.type("cc_wrong\n")
        expect(page.get_by_role("alert")).to_contain_text("unknown or has been revoked")
        page.get_by_label("API key").fill(key)
        page.keyboard.press("Enter")
        expect(page.locator("#jobs")).to_have_text("There are none.")

        named = options([(name, i * i, i) for i, name in enumerate(HOSTILE)], name=HOSTILE[0])
        page.locator("#scenario").fill(json.dumps(named | {"strategies": [{HOSTILE[0]: 1}]}))
        press(page, "button", "Check")
        expect(page.locator("#verdict")).to_contain_text(HOSTILE[0])
        page.locator("#scenario").fill(json.dumps(named))
        press(page, "button", "Run")
        expect(page.locator(".finding")).to_contain_text(f"the best is “{HOSTILE[0]}”")
        report = opened_report(page)
        expect(report.locator("h1")).to_have_text(HOSTILE[0])
        assert report.locator("script").count() == 0
        with page.expect_download() as saved:
            press(page, "button", "icer.csv")
        assert saved.value.suggested_filename == "icer.csv"
        assert "'=1+1" in saved.value.path().read_text()

        page.locator("#scenario").fill(json.dumps(ENDLESS | {"analysis": psa(1000)}))
        press(page, "button", "Run")
        expect(page.get_by_role("status")).to_contain_text("running: 0 of 1,000")
        press(page, "button", "Cancel")
        expect(page.get_by_role("status")).to_have_text("Status: cancelled")

        page.reload()
        page.get_by_label("Status").select_option("succeeded")
        expect(page.locator("#jobs li")).to_have_count(1)
        press(page, "link", HOSTILE[0])
        expect(page.locator("#job-name")).to_have_text(HOSTILE[0])
        assert page.locator("script").count() == 1


def test_under_a_prefix_the_page_and_the_docs_work_and_notes_are_shown(visit, tmp_path):
    with Service(tmp_path, workers=1, root_path=PREFIX) as service, Nginx(service.url) as nginx:
        page = visit(nginx)
        choose(page, "adherence-counselling")
        press(page, "button", "Run")
        expect(page.locator(".finding")).to_contain_text("art_counselling")
        service.sql("UPDATE jobs SET notes = :notes", notes=json.dumps([HOSTILE[0]]))
        page.reload()
        expect(page.locator("#outcome .notes")).to_have_text(f"Note: {HOSTILE[0]}")
        press(page, "link", "API reference")
        expect(page.get_by_text("/v1/validate").first).to_be_visible()


def test_each_presets_starting_text_is_that_preset_whatever_is_uncommented(visit, embedded):
    def checked(text):
        response = embedded.api.post("/v1/validate", content=text)
        assert response.status_code == 200, response.text
        return response.json()["scenario"]

    page = visit(embedded)
    for name in preset_names():
        text, preset = choose(page, name), load_preset(name)
        assert checked(text)["sources"] == preset["sources"]
        assert checked(text.replace("\n  #", "\n  "))["parameters"] == checked(text)["parameters"]
    page.get_by_label("Analysis").select_option(label="Uncertainty (PSA)")
    assert "\nanalysis: {type: psa, draws: 1000, seed: 1}\n" in page.input_value("#scenario")


def test_the_page_has_a_policy_and_only_its_own_files_are_served(embedded):
    policy = embedded.api.get("/").headers["content-security-policy"]
    assert "default-src 'none'; script-src 'self';" in policy
    assert "unsafe" not in policy
    for name in ("..%2fhome.py", "absent.js"):
        problem(embedded.api.get(f"/static/{name}"), 404)
