"""One result of each kind, with labels that are hard to print."""

import itertools

import numpy as np
import pandas as pd

import smoothrank as sr

LABELS = [
    "≥65", "10 μg", "−1", "Wałęsa", "5 µm² ±½ °C", "Đặng İğ ếộ", "中文 Ж 😀", "α & β_1 $x$ 50%",
    "<b>bold</b>", "<script>document.title='ran'</script>", '[*] "a" <img src=x>', "W" * 70,
]  # fmt: skip


def panel(labels=LABELS):
    rng = np.random.default_rng(0)
    data = pd.DataFrame(itertools.product(labels, range(12)), columns=["g", "b"])
    data["y"] = np.round(rng.normal(size=len(data)) + np.arange(len(data)) / 40, 1)
    return data.assign(z=rng.integers(1, 6, len(data)), arm=data["b"] % 2)


def results(labels=LABELS):
    data = panel(labels)
    res = sr.fit("y ~ g | b", data)
    lemonade = sr.fit("rank ~ C(product, ordered) | taster", sr.datasets.load("lemonade"))
    many = sr.fit_many("y + z ~ g | b", data)
    return {
        "fit": res,
        "pairs": res.pairwise(),
        "valley": lemonade.valley(),
        "paired": sr.fit("Pair(y, z) ~ 1", data, method="montecarlo", rng=0),
        "one sample": sr.fit("z ~ 1", data),
        "nominal": sr.fit("C(z) ~ g", data),
        "factorial": sr.fit("y ~ arm * g | b", data),
        "many": many,
        "profile": many.profile(),
        "power": sr.power([0, 1], n=12, n_simulations=200, rng=0),
    }
