"""What more or fewer vehicles would do, and what limits a load."""

from collections.abc import Iterator

from lumbung.models.relief import analysis

from ...blocks import Axis, Block, Chart, Field, Prose, Series, Table
from ...i18n import _
from ...theme import INK
from .sections import ReliefScene


def what_would_help(scene: ReliefScene) -> Iterator[Block]:
    case, now = scene.case, scene.plan
    main = analysis.main_type(case)
    name, count = main["name"], int(main["count"])
    enough = scene.compute(analysis.fleet_for_all_demand, case, scene.settings)
    if enough is not None:
        yield Prose(
            _(
                "All demand is met with {enough} of type {name}. There are {count} now.",
                enough=enough,
                name=name,
                count=count,
            )
        )
    elif not scene.unfinished:
        yield Prose(
            _("No number of vehicles meets all demand: a trip takes longer than the working day."), "alert"
        )
    full = analysis.what_binds(now)
    yield Prose(
        _(
            "Of {trips} trips, {weight} are full by weight, {volume} by volume, and {neither} by neither.",
            trips=now.metrics["trips"],
            **full,
        )
    )
    if full["weight"] != full["volume"]:
        heavy = full["weight"] > full["volume"]
        yield Prose(
            _("Weight binds: vehicles that carry more weight would help most.")
            if heavy
            else _("Volume binds: roomier vehicles would help most.")
        )

    step = 1 + count // 8
    counts = [number for number in range(count - 3 * step, count + 4 * step, step) if number >= 0]
    plans = {
        number: now if number == count else scene.solve(analysis.with_count(case, name, number))
        for number in counts
    }
    shares = {number: plan.metrics["share"] for number, plan in plans.items() if plan and plan.found}
    series = [
        Series(_("Demand met"), list(shares), list(shares.values())),
        Series(_("This plan"), [count], [now.metrics["share"]], "ring", INK),
    ]
    vehicles = Axis(_("Vehicles of type {name}", name=name), "d")
    yield Chart(
        "service-against-fleet",
        _("Demand met against the size of the fleet"),
        vehicles,
        Axis(_("Demand met"), "%", zero=True),
        series,
    )

    fleet = case["vehicles"].query("count > 0")
    losses = {
        kind: scene.solve(analysis.with_count(case, kind, number - 1))
        for kind, number in zip(fleet["name"], fleet["count"], strict=True)
    }
    known = {kind: plan for kind, plan in losses.items() if plan}
    fields = [
        Field(_("Type lost"), known),
        Field(_("Demand met"), [plan.metrics.get("share") for plan in known.values()], ".1%"),
        Field(
            _("Change"),
            [plan.metrics["share"] - now.metrics["share"] if plan.found else None for plan in known.values()],
            "+.1%",
        ),
        Field(
            _("Extra cost"),
            [
                (plan.objective or 0) - (now.objective or 0) if plan.found else _("no plan")
                for plan in known.values()
            ],
            "rp",
        ),
    ]
    yield Table("losing-a-vehicle", _("If one vehicle breaks down"), fields)
