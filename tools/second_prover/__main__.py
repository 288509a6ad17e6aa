"""Prove every step of the book again with Z3, and list those that it cannot confirm."""

import argparse
import sys
from collections.abc import Mapping, Sequence
from graphlib import CycleError, TopologicalSorter
from importlib.util import find_spec
from pathlib import Path

if not find_spec("z3"):
    sys.exit("The second prover needs Z3: python -m pip install -r requirements/confirm.txt")

from .. import gate
from .chapters import last_cell, received
from .decide import CONFIRMED
from .replay import Finding, Replayed

LEAST_SHARE = 0.97  # of the whole book's steps


def count(findings: Sequence[Finding]) -> str:
    steps = [each.verdict for each in findings if each.is_step]
    claims = [each.verdict for each in findings if not each.is_step]
    return (
        f"Z3 confirms {steps.count(CONFIRMED)} of {len(steps)} steps, "
        f"and finds no case missing in {claims.count(CONFIRMED)} of {len(claims)} claims"
    )


def print_findings(chapters: Mapping[str, Mapping[str, Replayed]]) -> list[Finding]:
    """Match the citations, print a tally for each result that was replayed, and return all."""
    book = {name: each.claims for results in chapters.values() for name, each in results.items()}
    findings: list[Finding] = []
    for page, results in chapters.items():
        for name, replayed in results.items():
            if found := [each.matched(book) for each in replayed.findings]:
                steps = [each.verdict for each in found if each.is_step]
                tally = f"{steps.count(CONFIRMED):>3} of {len(steps):>3} steps"
                print(f"{name:<20} {tally}   {Path(page).name}", flush=True)
                findings += found
    for each in findings:
        if each.verdict is not CONFIRMED and not each.verdict.is_refuted:
            print(f"\nNot confirmed: {each}")
    print(f"\n{count(findings)}.")
    return findings


def failures(
    findings: Sequence[Finding], rests_on: Mapping[str, set[str]], *, whole_book: bool
) -> list[str]:
    found = [str(each) for each in findings if each.verdict.is_refuted]
    try:
        TopologicalSorter(rests_on).prepare()
    except CycleError as error:
        found.append(f"these results rest on each other: {', '.join(error.args[1])}")
    steps = [each.verdict for each in findings if each.is_step]
    if whole_book and steps.count(CONFIRMED) < LEAST_SHARE * len(steps):
        found.append(f"fewer than {LEAST_SHARE:.0%} of the steps are confirmed")
    return found


def main(arguments: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(prog="python -m tools.second_prover", description=__doc__)
    parser.add_argument("chapters", nargs="*", help="chapters to confirm; all by default")
    options = parser.parse_args(arguments)
    pages = gate.chosen_pages(parser, options.chapters)
    gate.print_in_utf_8()

    outcomes = gate.run_with_foundations(pages, lambda page: last_cell(with_steps=page in pages))
    ledger, reasons = gate.judge(outcomes)
    if len(ledger.notebooks) == len(outcomes):  # every chapter passed
        chapters = {page: received(notebook) for page, notebook in ledger.notebooks.items()}
        findings = print_findings(chapters)
        rests_on = {
            name: x.rests_on for results in chapters.values() for name, x in results.items()
        }
        reasons += failures(findings, rests_on, whole_book=not options.chapters)
    return gate.report(list(dict.fromkeys(reasons)))


if __name__ == "__main__":
    sys.exit(main())
