import mne
import numpy as np
import pytest

from workers.scalp import map_position, sphere_position


def test_every_position_agrees_with_mnes_spherical_montage():
    montage = mne.channels.make_standard_montage("spherical_1005")
    for name, theirs in montage.get_positions()["ch_pos"].items():
        x, y, z = theirs / np.linalg.norm(theirs)
        # MNE puts the equator through the nasion, a tenth of the arc lower than ours.
        radius = np.arccos(z) / np.radians(72)
        expected = radius * np.array([x, y]) / (np.hypot(x, y) or 1)
        assert map_position(name) == pytest.approx(expected, abs=0.06), name


@pytest.mark.parametrize("name", ["EOG", "C", "C0", "X1", "", "C3-REF"])
def test_a_name_outside_the_system_has_no_position(name):
    assert sphere_position(name) is None


def test_old_names_and_any_letter_case_are_understood():
    assert sphere_position("t3") == sphere_position("T7")
