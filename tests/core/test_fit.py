import numpy as np
import pytest

from mixlens import Fit, InputError

NAMES = ["mu", "theta[1,1]", "theta[1,2]", "theta[2,1]", "<b>\x1b"]
VALUES = np.arange(5 * 3 * 8.0).reshape(5, 3, 8)


@pytest.fixture
def fit():
    return Fit.from_draws(dict(zip(NAMES, VALUES, strict=True)))


@pytest.mark.parametrize(
    ("include", "exclude", "kept"),
    [
        ("theta", None, NAMES[1:4]),
        ("theta[1,*]", None, NAMES[1:3]),
        (["theta[2,1]", "m?"], None, ["mu", "theta[2,1]"]),
        (None, ["theta", "<*"], ["mu"]),
    ],
)
def test_patterns_take_brackets_literally(fit, include, exclude, kept):
    assert fit.select(include, exclude).names == kept


def test_views_compose_and_keep_their_numbers(fit):
    view = fit.select(["mu", "theta[2,1]"]).discard("25%").without_chains([2])
    np.testing.assert_array_equal(view["theta[2,1]"], VALUES[3][[0, 2], 2:])
    blocks = [view.store.read(*span) for span in view.store.spans(2)]
    np.testing.assert_array_equal(np.concatenate(blocks), VALUES[[0, 3]][:, [0, 2], 2:])
    assert view.chains == (1, 3)
    assert list(view.iterations) == [3, 4, 5, 6, 7, 8]
    assert view.origin.warmup_removed == 2


@pytest.mark.parametrize(
    ("ask", "reason"),
    [
        (lambda fit: fit.select("sigma"), "No parameter matches 'sigma'"),
        (lambda fit: fit.select(exclude="*"), "leave no parameter"),
        (lambda fit: fit.discard(8), "leaves nothing"),
        (lambda fit: fit.discard(-1), "number of draws or a share"),
        (lambda fit: fit.without_chains([9]), "no chain 9"),
        (lambda fit: fit.without_chains([1, 2, 3]), "At least one chain"),
    ],
)
def test_impossible_views_are_refused(fit, ask, reason):
    with pytest.raises(InputError, match=reason):
        ask(fit)


def test_draws_are_read_only(fit):
    with pytest.raises(ValueError, match="read-only"):
        fit["mu"][0, 0] = 1


def test_text_and_html_forms_keep_names_as_text(fit):
    assert "3 chains x 8 draws, 5 parameters" in repr(fit)
    assert "\x1b" not in repr(fit)
    assert "&lt;b&gt;" in fit._repr_html_()
