"""The guided story: shared routes, what the study's plan misses, and the plan for the field."""

from lumbung.models import Case
from lumbung.models.core.messages import N_

from ...i18n import _
from ...topic import Step
from ..parts import noting
from .risks import shortage_chart
from .schedule import CityScene, how_often
from .trade_offs import cost_against_service

PORT = "Tanjung Priok"


def story(case: Case) -> list[Step]:
    shared = N_(
        "On shared routes, {vehicles_per_day:,.0f} vehicles a day drive {vehicle_km_per_day:,.0f} km in all."
    )
    smaller = N_(
        "They suit narrow streets, but it takes {vehicles_per_day:,.0f} a day, driving "
        "{vehicle_km_per_day:,.0f} km."
    )
    shut = N_("The other sites take over. Driving now costs {cost_routes:rp} a day.")
    waiting = N_(
        "Markets wait for the next run, so stock lasts until {availability:.0%} of deliveries. Shortages "
        "cost {real_shortage_cost:rp} a day, and the plan counts {cost_shortage:rp}."
    )
    safer = N_(
        "Markets hold {safety_stock:,.0f} kg of safety stock, and shortages cost "
        "{real_shortage_cost:rp} a day."
    )
    port = Step(_("The port is shut"), {"closed_sites": [PORT]}, noting(shut))
    return [
        Step(_("Share the vehicles"), {}, noting(shared)),
        Step(_("Use smaller vehicles"), {"vehicle_kg": 4000}, noting(smaller)),
        *([port] if PORT in set(case["centres"]["name"]) else []),
        Step(_("What the study's plan leaves out"), {}, noting(waiting), shortage_chart),
        Step(_("Plan for the field"), {"rules": "field"}, _for_the_field),
        Step(
            _("Promise 99% service"),
            {"rules": "field", "service_level": 0.99},
            noting(safer),
            cost_against_service,
        ),
    ]


def _for_the_field(scene: CityScene) -> str:
    return _(
        "Vehicles leave {often}, and the longest route takes {longest_route_hours:,.1f} hours. Stock lasts "
        "until {availability:.0%} of deliveries.",
        often=how_often(scene),
        **scene.plan.metrics,
    )
