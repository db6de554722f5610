"""The Python module and the library, against the tools and differences.

tests/library.bats names one check, in a folder that holds the inputs.
"""

import sys
from concurrent.futures import ThreadPoolExecutor
from typing import Callable

import numpy as np
from numpy.testing import assert_allclose, assert_array_equal

import permscope
from permscope import Array, BadArgument, Model, Unavailable, Unsolvable

POSTERIOR = "--problem problem.nc --data data.nc --prior prior.nc".split()
random = np.random.default_rng(1)


def listed(name: str) -> Array:
    return np.array(open(f"{name}.txt").read().split(), dtype=np.float64)


def predictions() -> None:
    """Those of `forward`, for the flags on the command line."""
    with Model("--problem", "problem.nc", *sys.argv[2:]) as model:
        field = listed("field").reshape(model.shape)
        for layout in field, np.asfortranarray(field), field.tolist():
            assert_allclose(model.predict(layout), listed("predicted"), 1e-11)


def likelihood() -> None:
    model = Model(problem="problem.nc", data="data.nc")
    field = listed("field").reshape(model.shape)
    residuals = (listed("predicted") - listed("observed")) / 0.03
    assert_allclose(model.log_likelihood(field), -residuals @ residuals / 2)


def posterior() -> None:
    """Without a TV term, it is the likelihood and a standard normal prior."""
    model = Model(problem="problem.nc", data="data.nc", prior="smooth.nc")
    latent = random.normal(size=model.dimension)
    field = model.field(latent)
    assert field.std() > 0.1
    expected = model.log_likelihood(field) - latent @ latent / 2
    assert_allclose(model.log_posterior(latent), expected, 1e-12)


def check_slope(
    both: Callable[[Array], tuple[float, Array]], point: Array
) -> None:
    step = 1e-3
    for _ in range(3):
        way = random.normal(size=point.shape)
        far, near = (
            both(point + h * way)[0] - both(point - h * way)[0]
            for h in (2 * step, step)
        )
        slope = np.sum(both(point)[1] * way)
        assert_allclose(slope, (8 * near - far) / (12 * step), 1e-6)


def gradients() -> None:
    model = Model(*POSTERIOR, *sys.argv[2:])
    latent = random.normal(size=model.dimension) / 2
    check_slope(model.log_likelihood_and_gradient, model.field(latent))
    check_slope(model.log_posterior_and_gradient, latent)


def raises(
    kind: type[permscope.Error], words: str, call: Callable[[], object]
) -> None:
    try:
        call()
    except kind as error:
        assert words in str(error), error
    else:
        raise AssertionError(f"nothing was raised for '{words}'")


def failures() -> None:
    raises(BadArgument, "none.nc: cannot", lambda: Model(problem="none.nc"))
    raises(BadArgument, "a mesh file", lambda: Model(problem="mesh.nc"))
    raises(BadArgument, "--problem FILE is missing", Model)
    raises(BadArgument, "unknown flag", lambda: Model(*POSTERIOR, "--help"))

    model = Model(*POSTERIOR, model="vs", basis="basis.nc")
    field = np.zeros(model.shape)
    before = model.log_likelihood(field)
    holed = field.copy()
    holed[1, 2] = np.nan
    raises(BadArgument, "shape (12, 11)", lambda: model.predict(field[:, 1:]))
    raises(BadArgument, "shape (1,)", lambda: model.field([0]))
    raises(BadArgument, "real numbers", lambda: model.predict(field + 1j))
    raises(BadArgument, "[14] is NaN", lambda: model.log_likelihood(holed))
    raises(Unsolvable, "overflows", lambda: model.predict(field + 1e4))
    raises(
        Unavailable,
        "vs model has no gradient",
        lambda: model.log_likelihood_and_gradient(field),
    )
    assert model.log_likelihood(field) == before
    model.close()
    raises(BadArgument, "closed", lambda: model.predict(field))

    bare = Model(problem="problem.nc")
    raises(Unavailable, "--data", lambda: bare.log_likelihood(field))
    raises(Unavailable, "prior", lambda: bare.log_posterior([]))


def threads() -> None:
    """Models that open and run at once give what they give in turn."""

    def work(seed: int) -> Array:
        raises(BadArgument, "cut off", lambda: Model(problem="cut.nc"))
        with Model(*POSTERIOR) as model:
            latents = np.random.default_rng(seed).normal(
                size=(20, model.dimension)
            )
            return np.array(
                [model.log_posterior_and_gradient(z)[1] for z in latents]
            )

    in_turn = [work(seed) for seed in range(8)]
    with ThreadPoolExecutor(4) as pool:
        assert_array_equal(list(pool.map(work, range(8))), in_turn)


if __name__ == "__main__":
    globals()[sys.argv[1]]()
