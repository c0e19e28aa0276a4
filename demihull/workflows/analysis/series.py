"""The analyses that take a series of runs, or earlier results."""

from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, Required, Unpack

from demihull.cases.forms import Name, Names, Number, Numbers, Text, as_list
from demihull.cases.inputs import Input, Values, fill, inputs_of
from demihull.cases.records import VARIANT_TEXT, CampaignInputs, Length, TankInputs, number_list, of_model
from demihull.cases.resistance_tests import ReductionInputs, ShipInputs, reduction_request, series_source
from demihull.runtime.errors import InvalidInputError
from demihull.v1 import analysis_series_pb2 as pb
from demihull.v1.common_pb2 import Water
from demihull.wording import command, named
from demihull.workflows.analysis.results import Analysis, analysis_client
from demihull.workflows.declaring import workflow

_A_TEST = "A table of runs, a variant of the campaign, or a stored resistance test, results/…."
_Runs = Annotated[Name, Input("", "", "A table with a row for each run. Default: the campaign's runs.", "[FILE]")]
_Variant = Annotated[Text, Input("Campaign", "", VARIANT_TEXT)]
CampaignName = Annotated[Text, Input("", "campaign", "Its name.", "CAMPAIGN")]


class ResistanceInputs(ReductionInputs, ShipInputs, total=False):
    variant: _Variant
    form_factor: Annotated[Number, Input("Method", "form_factor", "Or 1 + βk. Default: fitted.", "1+K")]


class ComparisonInputs(ReductionInputs, total=False):
    form_factors: Annotated[Numbers, Input("Method", "", "1 + k of each test, in order. Default: fitted.", "A,B,…")]


class BulbInputs(ComparisonInputs, total=False):
    bulb_areas: Annotated[
        Numbers, of_model("", "The wetted area with each bulb. Default: the plain hull's.", "A,B,…", unit="m²")
    ]


class ComponentInputs(TankInputs, total=False):
    variant: _Variant


class CatamaranInputs(CampaignInputs, total=False):
    variant: _Variant
    separation: Required[Annotated[Number, of_model("separation_m", "Between centrelines.")]]
    shift: Annotated[
        Number, Input("Method", "froude_shift", "Insel's phase shift, in Froude number. It needs the length.", "FN")
    ]
    length: Length


@workflow()
def resistance(file: _Runs = None, **inputs: Unpack[ResistanceInputs]) -> Analysis:
    """Reduce a series of runs to coefficients and a form factor, and extrapolate it to the ship."""
    request, analysis = reduction_request(inputs), analysis_client()
    request.MergeFrom(pb.AnalyseResistanceRequest(form_factor=inputs.get("form_factor")))
    request.source.CopyFrom(series_source(analysis, inputs, file, inputs.get("variant") or ""))
    return Analysis([analysis.analyse_resistance(request)])


@workflow()
def interference(
    demihull: Annotated[Name, Input("", "", _A_TEST, "DEMIHULL")],
    catamarans: Annotated[Names, Input("", "", "The same, for each separation.", "CATAMARAN...")],
    **inputs: Unpack[ComparisonInputs],
) -> Analysis:
    """Find τ, β, σ and Ω between a demihull and its catamarans. The areas are the demihull's."""
    tests = [demihull, *as_list(catamarans)]
    sizes, campaign = [1.0] + [2.0] * (len(tests) - 1), inputs.get("campaign") or ""
    base, *others = _reduced(tests, sizes, sizes, inputs)
    requests = [pb.CompareCatamaranTestsRequest(demihull=base, catamaran=each, campaign=campaign) for each in others]
    results = list(map(analysis_client().compare_catamaran_tests, requests))
    return Analysis(results, listed=not isinstance(catamarans, str))


@workflow()
def bulb(
    plain: Annotated[Name, Input("", "", _A_TEST, "PLAIN")],
    bulbs: Annotated[Names, Input("", "", "The same, for each bulb.", "BULB...")],
    **inputs: Unpack[BulbInputs],
) -> Analysis:
    """Find each bulb's efficiency K_BB, and the force that it saves."""
    tests, campaign = [plain, *as_list(bulbs)], inputs.get("campaign") or ""
    areas, area, ones = _numbers(inputs, "bulb_areas", len(tests) - 1), inputs.get("area"), [1.0] * len(tests)
    base, *others = _reduced(tests, [1.0, *(each / area for each in areas)] if areas and area else ones, ones, inputs)
    requests = [pb.CompareBulbTestsRequest(without_bulb=base, with_bulb=each, campaign=campaign) for each in others]
    return Analysis(list(map(analysis_client().compare_bulb_tests, requests)), listed=not isinstance(bulbs, str))


@workflow()
def components(file: _Runs = None, **inputs: Unpack[ComponentInputs]) -> Analysis:
    """Split resistance into viscous, induced and wave-pattern parts, and show what is left over."""
    request, analysis = (
        fill(pb.AnalyseComponentsRequest(water=Water()), inputs_of(TankInputs), inputs),
        analysis_client(),
    )
    request.source.CopyFrom(series_source(analysis, inputs, file, inputs.get("variant") or ""))
    return Analysis([analysis.analyse_components(request)])


@workflow()
def catamaran(
    results: Annotated[
        Names, Input("", "", "The demihull's wave cuts. Default: the campaign's.", "[RESULT]...")
    ] = None,
    **inputs: Unpack[CatamaranInputs],
) -> Analysis:
    """Predict a catamaran's wave-pattern resistance from the wave cuts of one demihull."""
    request, analysis = fill(pb.PredictCatamaranRequest(), inputs_of(CatamaranInputs), inputs), analysis_client()
    if not results:
        stored, variant = (
            analysis.list_results(request.campaign, current=True) if request.campaign else [],
            inputs.get("variant") or "",
        )
        cuts = [each for each in stored if each.HasField("wave_cut") and variant in ("", each.condition.variant)]
        if len({each.condition.variant for each in cuts}) != 1:
            raise InvalidInputError(
                f"There are {'wave cuts of several variants' if cuts else 'no such wave cuts'}. Give the results "
                f"of {command('analyse wave-cut')}, or their {named('campaign')} and {named('variant')}."
            )
        results = [each.name for each in cuts]
    request.results.extend(as_list(results))
    return Analysis([analysis.predict_catamaran(request)])


@workflow()
def rank(campaign: CampaignName) -> Analysis:
    """Rank a campaign's variants by their added resistance, heave and pitch in waves."""
    return Analysis([analysis_client().rank_variants(pb.RankVariantsRequest(campaign=campaign or ""))])


def _numbers(values: Values, name: str, count: int) -> list[float]:
    return number_list(values[name], named(name), count) if name in values else []


def _reduced(
    tests: Sequence[str], wetted_multiples: Sequence[float], midship_multiples: Sequence[float], values: Values
) -> list[str]:
    """The name of each test's result. One that is not stored yet is reduced first, with its multiples of the areas."""
    names, factors, analysis = [], _numbers(values, "form_factors", len(tests)), analysis_client()
    for index, test in enumerate(tests):
        is_file = Path(test).exists() or not values.get("campaign")
        if test.startswith("results/") and not Path(test).exists():
            if factors:
                raise InvalidInputError(f"{test} has its form factor already. Leave out {named('form_factors')}.")
            names.append(test)
            continue
        request = reduction_request(values)
        request.wetted_area_m2 *= wetted_multiples[index]
        if request.midship_area_m2:
            request.midship_area_m2 *= midship_multiples[index]
        if factors:
            request.form_factor = factors[index]
        request.source.CopyFrom(series_source(analysis, values, test if is_file else None, "" if is_file else test))
        names.append(analysis.analyse_resistance(request).name)
    return names
