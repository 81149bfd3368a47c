import base64

import matplotlib.pyplot as plt
import pytest

from recency.teaching import explore, slider


def draw(ax, height):
    if height == 5:
        raise ValueError("too <b>high</b>")
    ax.plot([0, 1], [1, height])


def test_explorers_are_separate_and_leave_pyplot_alone():
    one, two = (explore(draw, height=slider("Height", 0, 5, 2)) for _ in range(2))
    first = bytes(one.image.value)
    one.controls["height"].value = 3
    assert bytes(two.image.value) == first != bytes(one.image.value)
    assert not plt.get_fignums()


def test_a_reader_with_no_kernel_gets_the_picture():
    bundle = explore(draw, height=slider("Height", 0, 5, 2))._repr_mimebundle_()
    assert base64.b64decode(bundle["image/png"]).startswith(b"\x89PNG")
    assert "Height = 2" in bundle["text/plain"]


def test_a_failure_is_shown_until_the_next_good_picture():
    explorer = explore(draw, height=slider("Height", 0, 5, 2))
    explorer.controls["height"].value = 5
    assert "ValueError: too &lt;b&gt;high" in explorer.failure.value
    explorer.controls["height"].value = 4
    assert explorer.failure.value == ""


def test_a_failure_in_the_first_picture_is_raised():
    with pytest.raises(ValueError, match="too"):
        explore(draw, height=slider("Height", 0, 5, 5))
