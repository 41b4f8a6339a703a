"""The command line. Its modules import only click until a command runs, so that help is instant."""

import gc
import os
from typing import Any

import click

from kijun.adapters.cli import audit, desk, files, queries, reading, record, service
from kijun.adapters.cli.jobs import lists, notices, oversight, reviews, take_over
from kijun.adapters.cli.options import ledger_options
from kijun.adapters.cli.terminal import streams
from kijun.adapters.cli.terminal.completion import completing
from kijun.adapters.cli.terminal.exit_status import truthful_exit
from kijun.adapters.cli.terminal.speech import in_chosen_language
from kijun.adapters.language import chosen
from kijun.domain.basics.errors import KijunError, LedgerDamaged

SECTIONS = {
    "Start": [desk.demo, desk.init, take_over.take_over, desk.upgrade, desk.status],
    "Administer": [
        record.record, desk.apply, files.import_, reading.profile, files.template, desk.close,
        lists.compare, reviews.review, oversight.proposals, desk.approve, desk.reject,
    ],
    "Read": [
        queries.levels, queries.constituents, queries.opening, queries.schedule, queries.adjustments,
        queries.indices, queries.securities, queries.margin, queries.returns, files.reconcile,
        reviews.backcalc,
    ],
    "Publish": [files.export, notices.announce, notices.check_export],
    "Audit": [
        audit.explain, audit.history, audit.log, audit.corrections, oversight.judgements,
        audit.verify, audit.rebuild, audit.backup, audit.restore,
    ],
    "Serve": [service.serve, service.token, service.withheld],
}  # fmt: skip


class _Kijun(click.Group):
    def main(self, *args: Any, **options: Any) -> Any:
        with in_chosen_language(), truthful_exit():
            return super().main(*args, **options)

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except LedgerDamaged as damage:
            raise click.ClickException(chosen().message(f"the ledger fails its check at {damage}")) from None
        except KijunError as error:
            raise click.ClickException(chosen().error(error)) from None
        except click.ClickException as error:
            error.message = chosen().message(error.message)  # type: ignore[misc]
            raise

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        for title, commands in SECTIONS.items():
            with formatter.section(title):
                formatter.write_dl([(f"{each.name:<12}", each.get_short_help_str(90)) for each in commands])


@click.group(
    "kijun", cls=_Kijun, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110}
)
@ledger_options
@click.version_option(package_name="kijun")
def cli() -> None:
    """Kijun (基準): an event-sourced ledger for administering Japanese stock indices."""


for _commands in SECTIONS.values():
    for _command in _commands:
        cli.add_command(completing(_command))


def tune_the_process() -> None:
    # Neither is of any use here, and both would slow the start.
    os.environ.setdefault("PYDANTIC_DISABLE_PLUGINS", "1")
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # The state is many small objects that all stay alive, which the default would scan over and over.
    gc.set_threshold(200_000)


def main() -> None:
    tune_the_process()
    try:
        with streams.guarded():
            cli()
    finally:
        gc.freeze()  # the process is ending, so a last collection would be wasted
