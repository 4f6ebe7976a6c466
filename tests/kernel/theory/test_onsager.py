import numpy as np
import pytest

from kernel.sweeps import ONSAGER_TEMPERATURE, onsager_curve, read_axis
from kernel.theory.kaufman import torus_energy, torus_specific_heat
from kernel.theory.onsager import ONSAGER, yang_magnetisation


@pytest.mark.parametrize(
    ("name", "of_torus"), [("energy", torus_energy), ("specific_heat", torus_specific_heat)]
)
def test_the_infinite_lattice_is_the_limit_of_kaufmans_tori(name, of_torus):
    betas = np.array([9e-4, 2e-3, 0.2, 0.43, 0.45, 0.7, 1.5])
    large = [of_torus((1024, 1024), beta) for beta in betas]
    assert list(ONSAGER[name](betas)) == pytest.approx(large, rel=1e-6)


def test_the_magnetisation_follows_the_low_temperature_series_and_ends_at_t_c():
    u = np.exp(-4.0)
    series = 1 - 2 * u**2 - 8 * u**3 - 34 * u**4 - 152 * u**5
    found = yang_magnetisation(np.array([1, 1 / 2.2691, 1 / 2.2692]))
    assert found[0] == pytest.approx(series, abs=1000 * u**6)
    assert found[1] > found[2] == 0


@pytest.mark.parametrize("name", ONSAGER)
def test_a_curve_is_finite_over_any_range_and_crowds_toward_t_c(name):
    betas, values = np.transpose(onsager_curve(name, read_axis(temperature="1e-90:1e90:2")))
    assert np.isfinite(values).all()
    assert abs(betas * ONSAGER_TEMPERATURE - 1).min() < 1e-6
