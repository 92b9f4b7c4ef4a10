"""A setting is declared once; widget, link, scenario file, CLI and docs all read that declaration."""

import csv
import io
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal, TypeVar, get_args, get_origin

from pydantic import BaseModel, ConfigDict, Field, ValidationError, model_validator

from .case import Case
from .messages import N_, Message
from .names import Names
from .problems import InputError, Problem, raise_if_any

UNSET = "none"
Rules = Literal["study", "field"]


@dataclass(frozen=True)
class Control:
    """How a setting is put to people."""

    label: str
    help: str
    unit: str = ""
    # The positions of a slider (None among them for "no value"). Without any, a number is typed.
    stops: Sequence[float | None] = ()
    # Words for the values of a Literal, or of a number shown as a choice.
    choices: Mapping[Any, str] | None = None
    # "table.column" from which a list of names is picked.
    names_from: str = ""
    percent: bool = False
    unset_label: str = N_("no limit")


@dataclass(frozen=True)
class UnderFieldRules:
    """A setting's default under `rules="field"`: a value, or a function of the case and settings."""

    default: Any


def setting(
    default: Any,
    label: str,
    help: str,
    *,
    ge: float | None = None,
    gt: float | None = None,
    le: float | None = None,
    lt: float | None = None,
    field: Any = ...,
    **control: Any,
) -> Any:
    """A pydantic field with its `Control`. `field` is its default under the field rules, if another."""
    declared = Field(default, ge=ge, gt=gt, le=le, lt=lt)
    declared.metadata.append(Control(label, help, **control))
    if field is not ...:
        declared.metadata.append(UnderFieldRules(field))
    return declared


def steps(first: float, last: float, step: float = 1) -> tuple[float, ...]:
    """Evenly spaced slider stops."""
    return tuple(round(first + index * step, 6) for index in range(round((last - first) / step) + 1))


def log_steps(low: int, high: int, within: Sequence[float] = (1, 2, 5)) -> tuple[float, ...]:
    """Slider stops from 10**low to 10**high, after a first stop at 0."""
    decades = (float(f"{step}e{power}") for power in range(low, high) for step in within)
    return (0, *decades, 10.0**high)


def detour_setting(default: float) -> Any:
    return setting(
        default,
        N_("Road detour factor"),
        N_("Straight-line distances are multiplied by this. Distances from a road table are not."),
        gt=0,
        le=10,
        stops=steps(1, 2, 0.05),
    )


def time_limit_setting(default: float) -> Any:
    return setting(
        default,
        N_("Search time"),
        N_("The longest that the search may take. It then gives the best plan found so far."),
        gt=0,
        le=3600,
        unit=N_("seconds"),
        stops=(1, 2, 3, 5, 10, 20, 30, 45, 60, 120, 300),
    )


class Settings(BaseModel):
    """The settings that every model has."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, validate_default=True)

    rules: Rules = setting(
        "study",
        N_("Rules"),
        N_(
            "The study's rules reproduce the published model. The field rules add what a plan needs to be "
            "carried out. Each of them is also a setting of its own."
        ),
        choices={"study": N_("As in the study"), "field": N_("For the field")},
    )
    gap: float = setting(
        0.001,
        N_("Accepted distance from the best"),
        N_("The search stops once the plan is proven to be this close to the best possible."),
        ge=0,
        le=1,
        percent=True,
        stops=(0, 0.0001, 0.001, 0.005, 0.01, 0.02, 0.05),
    )
    time_limit: float = time_limit_setting(45)
    seed: int = setting(
        0, N_("Random seed"), N_("The same seed gives the same random draws."), ge=0, le=2**31 - 1
    )

    @model_validator(mode="before")
    @classmethod
    def _follow_rules(cls, values: Any) -> Any:
        if not isinstance(values, dict) or values.get("rules") != "field":
            return values
        return {name: value for name, value in cls.field_rules().items() if not callable(value)} | values

    @classmethod
    def field_rules(cls) -> dict[str, Any]:
        """The settings that `rules` governs, each with its default under the field rules."""
        return {
            name: item.default
            for name, declared in cls.model_fields.items()
            for item in declared.metadata
            if isinstance(item, UnderFieldRules)
        }

    @classmethod
    def control(cls, name: str) -> Control:
        return next(item for item in cls.model_fields[name].metadata if isinstance(item, Control))

    @classmethod
    def bounds(cls, name: str) -> dict[str, float]:
        """Those of `ge`, `gt`, `le` and `lt` that the setting has."""
        metadata = cls.model_fields[name].metadata
        return {
            k: getattr(item, k) for item in metadata for k in ("ge", "gt", "le", "lt") if hasattr(item, k)
        }

    def changes(self) -> dict[str, Any]:
        """The settings that differ from their defaults under the rules in use, or whose default can vary."""
        defaults = {name: declared.default for name, declared in type(self).model_fields.items()}
        if self.rules == "field":
            defaults |= self.field_rules()
        return {name: value for name, value in self if value != defaults[name]}


S = TypeVar("S", bound=Settings)


def to_text(value: Any) -> str:
    """A value as it stands in a link or after `--set`."""
    if isinstance(value, tuple | list):
        line = io.StringIO()
        csv.writer(line).writerow(value)
        return line.getvalue().removesuffix("\r\n")
    if value is None:
        return UNSET
    if isinstance(value, bool):
        return str(value).lower()
    return repr(value).removesuffix(".0") if isinstance(value, float) else str(value)


def split_list(text: str) -> list[str]:
    """Comma-separated, with quotes around an item that has a comma of its own."""
    items = next(csv.reader([" ".join(text.splitlines())[:100_000]], skipinitialspace=True), [])
    return [item.strip() for item in items if item.strip()]


def parse_settings(kind: type[S], values: Mapping[str, Any], case: Case) -> S:
    """Settings from Python values or from text, with every problem reported at once."""
    problems: list[Problem] = []
    parsed: dict[str, Any] = {}
    for name, value in values.items():
        if name not in kind.model_fields:
            problems.append(Problem(Names(kind.model_fields).mend(name), setting=name))
            continue
        parsed[name] = _from_text(kind, name, value) if isinstance(value, str) else value
        if (source := kind.control(name).names_from) and isinstance(parsed[name], list | tuple | set):
            parsed[name] = tuple(sorted(set(_known_names(name, parsed[name], source, case, problems))))
    try:
        settings = kind(**parsed)
    except ValidationError as error:
        for name in dict.fromkeys(str(detail["loc"][0]) for detail in error.errors()):
            problems.append(Problem(_expected(kind, name), setting=name, value=to_text(values[name])))
        raise InputError(problems) from None
    raise_if_any(problems)
    unnamed = {name: value for name, value in derived_defaults(settings, case).items() if name not in values}
    return settings.model_copy(update=unnamed) if unnamed else settings


def derived_defaults(settings: Settings, case: Case) -> dict[str, Any]:
    """The field rules' defaults that depend on the case."""
    rules = settings.field_rules() if settings.rules == "field" else {}
    return {name: default(case, settings) for name, default in rules.items() if callable(default)}


def _from_text(kind: type[Settings], name: str, text: str) -> Any:
    annotation = kind.model_fields[name].annotation
    text = text.strip()
    if get_origin(annotation) is tuple:
        return split_list(text)
    if type(None) in get_args(annotation) and text.lower() in ("", UNSET):
        return None
    return text


def _known_names(name: str, typed: Any, source: str, case: Case, problems: list[Problem]) -> Iterator[str]:
    table, column = source.split(".")
    if set(case[table][column].tolist()).issuperset(map(str, typed)):
        yield from map(str, typed)
        return
    names = Names(case[table][column])
    for item in map(str, typed):
        if (found := names.find(item)) is not None:
            yield found
        else:
            problems.append(Problem(names.mend(item), setting=name, value=item))


def _expected(kind: type[Settings], name: str) -> Message:
    annotation, control = kind.model_fields[name].annotation, kind.control(name)
    if annotation is bool:
        return Message("Use true or false.")
    if annotation is str:
        return Message("Use a short text.")
    if control.names_from:
        return Message("Use a list of names.")
    bounds = kind.bounds(name)
    if not bounds:
        return Message("Use one of: {choices:raw}.", choices=", ".join(map(str, control.choices or ())))
    words = {"ge": N_("at least {x}"), "gt": N_("above {x}"), "le": N_("at most {x}"), "lt": N_("below {x}")}
    limits = [Message(words[bound], x=value) for bound, value in bounds.items()]
    if int in (annotation, *get_args(annotation)):
        return Message("Use a whole number that is {limits}.", limits=limits)
    return Message("Use a number that is {limits}, written like 1500 or 0.25.", limits=limits)
