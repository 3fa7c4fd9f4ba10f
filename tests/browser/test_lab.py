import pytest
from playwright.sync_api import expect

from mixlens import scenarios
from mixlens_dashboard.lab.lessons import LESSONS


def test_every_lesson_fits_a_projector_and_answers_its_controls(demo, new_tab):
    tab = new_tab(1280, 720).open(demo + "learn")
    for lesson in LESSONS.values():
        assert lesson.title in tab.text("h1")
        tab("text=Show the answer").click()
        for part in ("article", ".experiment"):
            expect(tab(part)).to_be_in_viewport(ratio=1)
        numbers, charts = tab.text(".readouts"), tab.charts()
        if tab("[type=range]").count():
            tab("[type=range]").first.press("Home")
        else:
            tab("[value=after]").click()
        assert tab.settle().text(".readouts") != numbers
        assert tab.charts() != charts
        tab.click("text=Next ›")


def test_the_url_holds_the_experiment_and_hands_it_to_the_dashboard(demo, new_tab):
    tab = new_tab().open(demo + "learn?lesson=ranks").click("[value=tail]")
    before = tab.text(".readouts")
    assert tab.click("text=Draw again").text(".readouts") != before
    assert new_tab().open(tab.page.url).text(".readouts") == tab.text(".readouts")
    ranks = tab.charts()["ranks"]
    assert tab.click("text=Open in the dashboard").charts()["ranks"] == ranks


@pytest.mark.parametrize(
    ("lesson", "winner"), [("local", "R-hat-inf"), ("joint", "joint R-hat-inf")]
)
def test_repeating_draws_three_histograms(demo, tab, lesson, winner):
    tab.open(f"{demo}learn?lesson={lesson}").click("text=Repeat 500 times")
    assert tab("#card-repeated h3").last.inner_text() == f"{winner} flags 100%"
    assert len(tab.charts()) == 5
    assert len(tab.click("text=Draw again").charts()) == 2


def test_practice_explains_the_answer(demo, tab):
    truth = scenarios.practice(4)
    tab.open(demo + "learn?lesson=practice&seed=4")
    tab.click(f"[name=kind][value={truth.kind}]").click(f"[name=chain][value='{truth.chain}']")
    assert tab.click("button:text-is('Check')").text(".outcome") == f"Right. {truth.explanation}"
    before = tab.charts()
    assert tab.click("text=Another fit").charts() != before
