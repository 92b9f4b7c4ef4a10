"""`lumbung kept`: the whole store, for whoever runs the server."""

from datetime import datetime

import click


@click.command()
@click.option("--delete", multiple=True, metavar="KEY", help="Delete the work whose link ends in this key.")
def kept(delete: tuple[str, ...]) -> None:
    """List every browser's kept work, each with a link that opens it."""
    from lumbung.models.store import StoreError, open_store
    from lumbung.models.store.folder import NO_STORE, data_folder

    try:
        if (store := open_store()) is None:
            raise click.UsageError(f"Nothing is stored while {NO_STORE} is set.")
        works = {work.key: work for work in store.works(None)}
        if unknown := [key for key in delete if key not in works]:
            raise click.UsageError(f"No work has the key {unknown[0]}. Nothing was deleted.")
        for work in (works.pop(key) for key in set(delete)):
            store.delete(work.owner, work.id)
    except (StoreError, ValueError) as error:
        raise click.ClickException(str(error)) from error
    click.echo(f"Kept in {data_folder()}: {len(works)}", err=True)
    for work in works.values():
        changed = datetime.fromtimestamp(work.changed).isoformat(" ", "minutes")
        name = "".join(letter for letter in work.name if letter.isprintable())
        click.echo(f"{changed}\t/{work.model}?work={work.key}\t{name}")
