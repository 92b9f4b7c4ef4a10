"""Damaged copies of a plan, for the checks to reject."""

from dataclasses import replace


def with_table(plan, name, change):
    return replace(plan, tables={**plan.tables, name: change(plan[name].copy())})


def with_cell(plan, name, column, change, row=0):
    def edit(table):
        values = table[column].tolist()
        values[row] = change(values[row]) if callable(change) else change
        return table.assign(**{column: values})

    return with_table(plan, name, edit)


def broken_rules(model, plan, case=None, **changes):
    """What the check says of the plan, under its own settings with `changes`."""
    case = model.load(case)
    return model.check(case, model.configure(case, {**plan.settings, **changes}), plan)
