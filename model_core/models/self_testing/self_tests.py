"""Who uses each channel's kits in a year: the supplement's five formulas, from opening stocks.

Each gives a rate as coverage x reach x the relative use of a testing history. Arrays have the axes
draw, sex, age, and totals have the axes draw, channel, without the primary clinic.
"""

from dataclasses import dataclass

import numpy as np

from model_core.arrays import Floats
from model_core.models.self_testing.structure import FEMALE, MALE, OUTREACH
from model_core.models.self_testing.transmission import Partners
from model_core.models.stratified.records import Records

_ANC_PARTNER, _ART_PARTNER = map(OUTREACH.index, ("anc_partner", "art_partner"))


@dataclass(frozen=True)
class SelfTests:
    negative_rate: Floats
    positive_rate: Floats  # of those who have no diagnosis
    used: Floats
    positives: Floats
    yields: Floats  # the share of tests that are positive, or NaN if a channel reaches nobody


def self_tests(
    usable: Floats, census: Records, partners: Partners, reach: Floats, concordance: Floats
) -> SelfTests:
    """`usable` is the kits that are neither wasted nor turned down."""
    with_reach = [at for at in range(usable.shape[1]) if at != _ART_PARTNER]
    own_use = [at for at in with_reach if at != _ANC_PARTNER]
    coverage_of_art = _art_coverage_of_partners(census, partners)
    if_negative, if_positive = _chances_of_positive_partner(census, *concordance.T)

    def reached(people: Floats, with_positive_partner: Floats) -> Floats:
        counts = np.empty((len(people), usable.shape[1]))
        counts[:, with_reach] = np.vecdot(_flat(reach), _flat(people)[:, None])
        counts[:, _ART_PARTNER] = np.vecdot(
            np.vecdot(coverage_of_art, people), with_positive_partner
        )
        return counts

    negative = reached(census["negative"], if_negative)
    positive = reached(census["kit_positive"], if_positive)
    # A partner is given a kit whatever he or she knows. Other kits go only to those who want one.
    takers = negative + reached(census["positive"], if_positive)
    takers[:, own_use] = (negative + positive)[:, own_use]
    coverage = np.where(takers > 0, usable / takers, 0)

    patterned = np.vecmat(coverage[:, with_reach], _flat(reach)).reshape(coverage_of_art.shape)
    through_art = coverage[:, _ART_PARTNER, None]
    return SelfTests(
        negative_rate=patterned + (through_art * if_negative)[:, :, None] * coverage_of_art,
        positive_rate=patterned + (through_art * if_positive)[:, :, None] * coverage_of_art,
        used=coverage * (negative + positive),
        positives=coverage * positive,
        yields=positive / (negative + positive),
    )


def _flat(by_stratum: Floats) -> Floats:
    return by_stratum.reshape(*by_stratum.shape[:-2], -1)


def _art_coverage_of_partners(census: Records, partners: Partners) -> Floats:
    """Among the HIV-positive partners of people of each sex and age."""
    active = np.maximum(census["active"], np.finfo(float).tiny)
    on_art, plhiv = (partners.mean(census[n] / active) for n in ("on_art", "plhiv"))
    return np.asarray(on_art / np.maximum(plhiv, np.finfo(float).tiny))


def _chances_of_positive_partner(
    census: Records, intercept: Floats, slope: Floats
) -> tuple[Floats, Floats]:
    """Appendix A, for an HIV-negative and an HIV-positive person. Axes: draw, sex."""
    active = census["active"].sum(axis=2)
    own = np.where(active > 0, census["plhiv"].sum(axis=2) / active, 0)
    women, men = own[:, FEMALE], own[:, MALE]
    # The quadratic's root, in a form that holds for an odds ratio of 1 and for one without bound.
    inverse_odds_ratio = np.exp(-intercept) * women**-slope
    middle = inverse_odds_ratio + (1 - inverse_odds_ratio) * (women + men)
    root = np.sqrt(np.maximum(middle**2 - 4 * (1 - inverse_odds_ratio) * women * men, 0))
    both = np.where(women * men > 0, 2 * women * men / (middle + root), 0)[:, None]
    if_negative = np.where(own < 1, np.maximum(own[:, ::-1] - both, 0) / (1 - own), 0)
    return if_negative, np.where(own > 0, both / own, 0)
