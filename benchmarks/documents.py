"""What `derive check` finds in real pages, what it misses, and how its time grows.

Usage: python benchmarks/documents.py SETS/proofs [--every N] [--list]
       python benchmarks/documents.py FILE...     [--list]

One page in three is read, or one in N. `--list` names each refutation and each miss on standard error.
"""

import argparse
import json
import random
import re
import sys
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path

from derive.checker.worker import stop_workers
from derive.documents.judge import judge_document
from derive.documents.judge.chains import decimal_mark, is_claim, read_chains
from derive.documents.judge.context import Gatherer
from derive.documents.judge.decide import decide_chain
from derive.documents.judge.facts import is_unknown, quantities
from derive.documents.scan import scan_bytes, scan_file

VERDICTS = ("proved", "confirmed", "approximate", "refuted")
WORKERS = 2
SLIPS = {
    "sign": (r"(?<=[\w)}\]] )[+-](?= )|(?<=[\w)}])[+-](?=[\w\\(])", lambda old: "-" if old == "+" else "+"),
    "factor": (
        r"(?<![\w^_{.(])[2-9](?![\d.])|(?<=\\frac\{1\}\{)[2-9](?=\})|(?<=\\frac\{)\d(?=\})",
        lambda n: str(int(n) + 1),
    ),
    "exponent": (r"(?<=\^)[2-8]|(?<=\^\{)[2-8](?=\})", lambda n: str(int(n) + 1)),
}
OPAQUE = re.compile(
    r"\\(?:big)?c[au]p|\\emptyset|\\setminus|dots|[pfF]\("
    r"|\\(?:mathrm|mathcal|operatorname)\*?\{(?![dT]\})"
)
SCRIPTS = re.compile(r"_\{[^{}]*\}|\\(?:eqref|label|text|hphantom)\{[^{}]*\}")


def links_of(formulas):
    """Each link that claims something, with the place of its sign."""
    for chain in read_chains(formulas, decimal_mark(formulas), frozenset())[0]:
        for k, sign in enumerate(chain.signs):
            if is_claim(sign):
                yield chain, k, formulas[chain.formulas[k]].places[sign.start]


def is_plain(chain, k):
    """An `=` after the first of its chain, between sides that have no unknown function or operator.

    Neither side may be a bare symbol, which names something. Links that could not be read count as plain
    unless they show set notation, dots, or a function or operator that has no value.
    """
    sides = chain.members[k : k + 2]
    if k == 0 or chain.signs[k].text != "=":
        return False
    if any(side.term is None for side in sides):
        return not any(OPAQUE.search(side.latex) for side in sides)
    parts = [part for side in sides for part in side.term.walk()]
    named = any(side.term.kind == "sym" for side in sides)
    return not named and not any(is_unknown(part) or part.text == "..." for part in parts)


def survey(path):
    formulas = scan_file(path).formulas
    findings = {finding.place: finding for finding in judge_document(formulas)}
    return formulas, [(chain, k, findings[place]) for chain, k, place in links_of(formulas)]


def plant(formulas, chain, k, kind, generator):
    """The formulas with one slip in the right side of a link; None if it has no place for that kind."""
    member, number = chain.members[k + 1], chain.formulas[k]
    start, pattern, change = member.tokens[0].start, *SLIPS[kind]
    text = SCRIPTS.sub(lambda found: "_" * len(found.group()), member.latex)
    sites = list(re.finditer(pattern, text))
    if not sites or member.source != formulas[number].latex:
        return None
    site = generator.choice(sites)
    latex = member.source[: start + site.start()] + change(site.group()) + member.source[start + site.end() :]
    return [*formulas[:number], replace(formulas[number], latex=latex), *formulas[number + 1 :]]


def status_of(formulas, number, start):
    """Of the link whose sign is at `start` in one formula, judged among the formulas around it."""
    first = max(0, number - 150)
    window = formulas[first : number + 20]
    for chain, context in Gatherer(read_chains(window, decimal_mark(window), frozenset())[0], window):
        for k, sign in enumerate(chain.signs):
            if (chain.formulas[k], sign.start) == (number - first, start):
                return decide_chain(chain, context, 30, only=(k, k + 1))[k]
    raise LookupError("the slip has removed the link")


def planted(surveys, count):
    generator = random.Random(1)
    held = [
        (formulas, chain, k, finding)
        for formulas, links in surveys
        for chain, k, finding in links
        if finding.status in VERDICTS[:2] and chain.signs[k].text == "="
    ]
    generator.shuffle(held)
    trials = []
    for formulas, chain, k, finding in held:
        kind = list(SLIPS)[len(trials) % len(SLIPS)]
        if len(trials) < count and (edited := plant(formulas, chain, k, kind, generator)):
            outcome = status_of(edited, chain.formulas[k], chain.signs[k].start)
            left, right = (member.latex for member in chain.members[k : k + 2])
            slip = edited[chain.formulas[k]].latex[chain.members[k + 1].tokens[0].start :][: len(right)]
            trials.append((finding, replace(finding, status=outcome.status, latex=f"{left} = {slip}")))
    return trials


def errata(folder):
    found = clean = 0
    entries = [
        json.loads(line) for line in (folder / "errata.jsonl").read_text(encoding="utf-8").splitlines()
    ]
    for entry in entries:
        lines = (folder / "errata" / entry["file"]).read_text(encoding="utf-8").split("\n")
        corrected = [*lines[: entry["line"] - 1], entry["corrected"], *lines[entry["line"] :]]
        before, after = (
            any(
                finding.status == "refuted" and finding.place.line == entry["line"]
                for finding in judge_document(scan_bytes("\n".join(text).encode(), entry["file"]).formulas)
            )
            for text in (lines, corrected)
        )
        found, clean = found + before, clean + (not after)
    return f"{found} of {len(entries)}", f"{clean} of {len(entries)}"


def timed(pages, links_wanted, copies=1):
    """Wall time for one paper made of pages."""
    text, links = "", 0
    for path, count in pages:
        if links < links_wanted:
            text += "\n\n# Next\n\n" + path.read_text(encoding="utf-8").split("\n---\n")[-1]
            links += count
    text *= copies
    stop_workers()  # a user waits for them to start
    start = time.perf_counter()
    findings = judge_document(scan_bytes(text.encode(), "paper.md").formulas, workers=WORKERS)
    return f"{len(findings)} links in {time.perf_counter() - start:.1f} s"


def share(outcomes):
    return f"{sum(outcomes)} of {len(outcomes)} ({100 * sum(outcomes) / max(len(outcomes), 1):.1f}%)"


def show(measure, result):
    print(f"| {measure} | {result} |", flush=True)


def name(why, findings):
    for finding in findings:
        place = f"{Path(finding.place.file).name}:{finding.place.line}"
        print(f"{place}: {why}: {finding.status}:", *finding.latex.split(), file=sys.stderr)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("paths", nargs="+", type=Path)
    parser.add_argument("--every", type=int, default=3)
    parser.add_argument("--slips", type=int, default=120)
    parser.add_argument("--list", action="store_true")
    parser.add_argument("--untimed", action="store_true")
    options = parser.parse_args()
    folder = options.paths[0] if options.paths[0].is_dir() else None
    paths = sorted((folder / "pages").glob("*.md"))[:: options.every] if folder else options.paths
    with ThreadPoolExecutor(WORKERS) as pool:
        surveys = list(pool.map(survey, paths))
    links = [link for _, found in surveys for link in found]
    plain = [(chain, k, finding) for chain, k, finding in links if is_plain(chain, k)]
    alike = [
        finding
        for chain, k, finding in plain
        if all(side.term for side in chain.members[k : k + 2])
        and quantities(chain.members[k].term) == quantities(chain.members[k + 1].term)
    ]
    counts = Counter(finding.status for _, _, finding in links)
    print("| Measure | Result |\n|---|---|")
    show("Files", len(paths))
    show("Links", len(links))
    for status in (*VERDICTS, "stated", "undecided", "unread"):
        show(f"... {status}", counts[status])
    show("Plain links with a verdict", share([finding.status in VERDICTS for _, _, finding in plain]))
    show("... with the same symbols on both sides", share([finding.status in VERDICTS for finding in alike]))
    if options.list:
        name("refuted", [finding for _, _, finding in links if finding.status == "refuted"])
        name("plain", [finding for _, _, finding in plain if finding.status not in VERDICTS])
    slips = planted(surveys, options.slips)
    for status in VERDICTS[:2]:
        caught = [after.status == "refuted" for before, after in slips if before.status == status]
        show(f"Slips planted in a {status} link, refuted there", share(caught))
    if options.list:
        name("missed", [after for _, after in slips if after.status != "refuted"])
    if folder:
        found, clean = errata(folder)
        show("Errata refuted at their line", found)
        show("Corrected lines not refuted", clean)
    if folder and not options.untimed:
        sized = [(path, len(found)) for path, (_, found) in zip(paths, surveys, strict=True)]
        show("One paper", timed(sized, 300))
        show("Ten times the paper", timed(sized, 300, copies=10))


if __name__ == "__main__":
    main()
