"""Defining an assay registers it, and never disturbs another."""

import numpy as np
import pytest

import kjma_widgets as kjma
from kjma_widgets.assays import registry

TRUTH = kjma.forward(kjma.examples.two_zones())


@pytest.fixture(autouse=True)
def own_registry(monkeypatch):
    monkeypatch.setattr(registry, "_classes", dict(registry._classes))


def defined(name, key=None, base=kjma.Assay, **members):
    return type(name, (base,), members | ({"kinds": (kjma.AssayKind(key, name),)} if key else {}))


def test_a_class_that_is_defined_again_takes_over_its_key():
    defined("Mine", "mine")
    assert registry.kinds()["mine"][0] is not (again := defined("Mine", "mine")) is registry.kinds()["mine"][0]
    assert registry.find("Mine") is again


def test_nothing_takes_anothers_key_or_a_built_in_name():
    with pytest.raises(ValueError, match="CopyNumber has the key 'sort-seq' already"):
        defined("Mine", "sort-seq")
    with pytest.raises(ValueError, match="name of a built-in assay"):
        defined("TimeCourse", "mine")
    defined("TimeCourse", base=kjma.TimeCourse), defined("Mine", base=kjma.TimeCourse)
    assert registry.find("TimeCourse") is registry.kinds()["time-course"][0] is kjma.TimeCourse


@pytest.mark.parametrize(
    ("assay", "keywords", "limit"),
    [
        (kjma.TimeCourse, {"times": [5, 20]}, 1e-12),
        (kjma.ForkDirections, {}, 0.03),
        (kjma.CopyNumber, {"s_phase": 60}, 0.002),
        (kjma.ReplicationTimes, {"statistic": "mean"}, 0.1),
        (kjma.ReplicationTimes, {"statistic": "median"}, 0.7),
    ],
)
def test_an_operator_alone_simulates_what_the_built_in_assays_work_out_by_hand(assay, keywords, limit):
    plain = defined("Plain", base=assay, expected=kjma.Assay.expected, observe=vars(kjma.Assay)["observe"])
    plain.uses = ("s_phase",) if "s_phase" in keywords else assay.uses
    found, exact = (one.observe(TRUTH, 0, **keywords).measured for one in (plain, assay))
    assert abs(found - exact)[:, 1:-1].max() < limit


def test_a_faulty_operator_is_refused_in_words():
    def model(*arguments):
        assay = defined("Mine", operator=lambda self, setup: kjma.Operator(*arguments))
        return kjma.Model(assay(np.ones((2, 20)), np.arange(20) + 0.5), 2.0, 0.1, until=30)

    for arguments, words in [
        (([5, 10], [[1], [1]]), "a column for each of the 2 times"),
        (([5], [[1]]), "has 1 rows of weights, but the data have 2 samples"),
        (([5], [[1], [1]], [0, 0, 0]), "one for each of the 2 rows"),
        (([0], [[1], [1]]), "needs s at no time after"),
    ]:
        with pytest.raises(ValueError, match=words):
            model(*arguments)
