#!/usr/bin/env python3
"""Maps every circuit in a folder, times ABC on the same circuits, and prints a Markdown table.

Times and memory are the least of the repeats. Ours include reading, the proof and the report. ABC reads a binary
AIGER file, which `renesis convert` makes beforehand where needed. Peak memory cannot read below this script's own.
"""

import argparse
import csv
import json
import shutil
import statistics
import sys
import tempfile
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

from measure import ROOT, Usage, run, table

EXTENSIONS = {".v", ".sv", ".vg", ".blif", ".eblif", ".bench", ".pla", ".aig", ".aag", ".isc"}
ABC_NAMES = ["berkeley-abc", "abc", "yosys-abc"]
REFERENCE_COLUMNS = ["family", "circuit", "t2_pj", "total_pj"]

Cell = str | float | None
Row = dict[str, Cell]
# T2 and the total, by family and circuit.
Reference = dict[tuple[str, str], tuple[float | None, float]]


@dataclass(frozen=True)
class Column:
    key: str
    heading: str
    spec: str = ""
    summarise: Callable[[list[float]], float] | None = None


def geometric_mean(ratios: list[float]) -> float:
    return statistics.geometric_mean(ratios) if all(ratios) else 0.0


COLUMNS = [
    Column("circuit", "circuit"),
    Column("t2_pj", "T2 pJ", ".4f", sum),
    Column("total_pj", "total pJ", ".4f", sum),
    Column("t2_ratio", "T2 / ref", ".3f", geometric_mean),
    Column("total_ratio", "total / ref", ".3f", geometric_mean),
    Column("verification", "verification"),
    Column("cpu_s", "CPU s", ".2f", sum),
    Column("wall_s", "wall s", ".2f", sum),
    Column("peak_mb", "MB", ".0f", max),
    Column("abc_cpu_s", "ABC CPU s", ".2f", sum),
    Column("abc_wall_s", "ABC wall s", ".2f", sum),
    Column("abc_peak_mb", "ABC MB", ".0f", max),
    Column("cpu_ratio", "CPU / ABC", ".2f", geometric_mean),
    Column("wall_ratio", "wall / ABC", ".2f", geometric_mean),
    Column("speedup", "2-thread speedup", ".2f", geometric_mean),
]


def uncompressed(path: Path) -> Path:
    return path.with_suffix("") if path.suffix.lower() == ".gz" else path


def ratio(ours: float, theirs: float | None) -> float | None:
    return ours / theirs if theirs else None


def read_reference(path: Path) -> Reference:
    reference: Reference = {}
    with path.open(newline="", encoding="utf-8-sig") as file:
        reader = csv.DictReader(file, restval="")
        if not set(REFERENCE_COLUMNS) <= set(reader.fieldnames or []):
            sys.exit(f"{path}: expected the columns {','.join(REFERENCE_COLUMNS)}")
        for row in reader:
            try:
                energies = float(row["t2_pj"]) if row["t2_pj"].strip() else None, float(row["total_pj"])
            except ValueError as error:
                sys.exit(f"{path}:{reader.line_num}: {error}")
            reference[row["family"], row["circuit"]] = energies
    return reference


class Bench:
    def __init__(self, arguments: argparse.Namespace, options: list[str], scratch: Path) -> None:
        self.arguments, self.options, self.scratch = arguments, options, scratch
        self.reference = read_reference(arguments.reference) if arguments.reference else None
        parser = argparse.ArgumentParser(add_help=False, allow_abbrev=False)
        for option in ("--top", "--format"):
            parser.add_argument(option)
        given = vars(parser.parse_known_args(options)[0])
        self.reading = [f"--{name}={given[name]}" for name in ("top", "format") if given[name]]

    def time_renesis(self, source: Path, *extra: str | Path) -> Usage:
        return run([self.arguments.renesis, "map", source, *self.options, *extra], self.arguments.repeats)

    def speedup(self, source: Path, report_file: Path) -> float:
        """The median over pairs of runs that follow each other, since a shared machine's speed drifts."""
        command = [self.arguments.renesis, "map", source, *self.options, "--report", report_file, "--threads"]
        pairs = range(self.arguments.repeats)
        return statistics.median(run([*command, "1"]).wall_s / run([*command, "2"]).wall_s for _ in pairs)

    def time_abc(self, source: Path) -> Usage:
        aiger, finished = self.scratch / "circuit.aig", self.scratch / "finished.blif"
        if source.suffix == ".aig":
            shutil.copyfile(source, aiger)
        else:
            run([self.arguments.renesis, "convert", source, aiger, *self.reading])
        # ABC exits with 0 after an error, but skips the remaining commands. So the last one leaves a tiny file.
        finished.unlink(missing_ok=True)
        script = f'read "{aiger}"; {self.arguments.abc}; read_truth 1000; write_blif "{finished}"'
        usage = run([self.arguments.abc_program, "-s", "-c", script], self.arguments.repeats)
        if not finished.exists():
            sys.exit(f"ABC did not finish `{self.arguments.abc}`")
        return usage

    def measure(self, source: Path, row: Row) -> None:
        """Fills `row` as it goes, so that a failure of ABC keeps our figures."""
        report_file = self.scratch / "report.json"
        ours = self.time_renesis(source, "--report", report_file)
        report = json.loads(report_file.read_text(encoding="utf-8"))
        t2_pj, total_pj = report["energy"]["t2_pj"], report["energy"]["total_pj"]
        row.update(t2_pj=t2_pj, total_pj=total_pj, cpu_s=ours.cpu_s, wall_s=ours.wall_s, peak_mb=ours.peak_mb)
        row["verification"] = report["verification"] + (", cut short" if report["cut_short"] else "")
        if self.reference is not None:
            their_t2, their_total = self.reference.get((report["family"], uncompressed(source).stem), (None, None))
            row.update(t2_ratio=ratio(t2_pj, their_t2), total_ratio=ratio(total_pj, their_total))
        if self.arguments.speedup:
            row["speedup"] = self.speedup(source, report_file)
        abc = self.time_abc(source)
        row.update(abc_cpu_s=abc.cpu_s, abc_wall_s=abc.wall_s, abc_peak_mb=abc.peak_mb)
        row.update(cpu_ratio=ratio(ours.cpu_s, abc.cpu_s), wall_ratio=ratio(ours.wall_s, abc.wall_s))


def summary(rows: list[Row], columns: list[Column]) -> Row:
    proved = sum(str(row["verification"]).startswith("proved") for row in rows)
    total: Row = {"circuit": "all", "verification": f"{proved} of {len(rows)} proved"}
    for column in columns:
        values = [value for row in rows if isinstance(value := row.get(column.key), float | int)]
        if column.summarise and values:
            total[column.key] = column.summarise(list(values))
    return total


def markdown(rows: list[Row], columns: list[Column]) -> str:
    def text(cell: Cell, spec: str) -> str:
        return "-" if cell is None else format(cell, spec).replace("|", "\\|")

    body = [[text(row.get(column.key), column.spec) for column in columns] for row in [*rows, summary(rows, columns)]]
    note = "\nThe last row has the sum of energies and times, the largest memory, and the geometric mean of ratios.\n"
    return table([[column.heading for column in columns], *body]) + note


def parse_arguments(words: Sequence[str]) -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__, epilog="Options after -- go to `renesis map`.")
    parser.add_argument("folder", type=Path, help="netlists in any format that Renesis reads, or just one netlist")
    parser.add_argument("--renesis", type=Path, default=ROOT / "build/renesis")
    parser.add_argument("--abc", metavar="SCRIPT", default="strash; dch; if -K 6 -a; mfs2", help="default: %(default)s")
    parser.add_argument("--abc-program", metavar="PATH", default=next(filter(shutil.which, ABC_NAMES), ABC_NAMES[0]))
    parser.add_argument("--repeats", metavar="N", type=int, default=1)
    parser.add_argument("--reference", metavar="CSV", type=Path, help=f"energies: {','.join(REFERENCE_COLUMNS)}")
    parser.add_argument("--speedup", action="store_true", help="also give the wall time of one thread over two")
    parser.add_argument("--csv", metavar="FILE", type=Path, help="also write the circuits' rows, unrounded")
    arguments = parser.parse_args(words)
    arguments.renesis = arguments.renesis.absolute() if arguments.renesis.is_file() else arguments.renesis
    if arguments.repeats < 1:
        parser.error("--repeats must be at least 1")
    for program, cure in (
        (arguments.renesis, "run make, or give --renesis"),
        (arguments.abc_program, "give --abc-program"),
    ):
        if not shutil.which(program):
            parser.error(f"cannot run {program}: {cure}")
    if arguments.csv and (arguments.csv.is_dir() or not arguments.csv.parent.is_dir()):
        parser.error(f"cannot write {arguments.csv}")
    if arguments.csv and arguments.reference and arguments.csv.resolve() == arguments.reference.resolve():
        parser.error("--csv would replace the reference")
    return arguments


def circuits_in(folder: Path) -> list[Path]:
    if folder.is_file():
        return [folder]
    found = [path for path in folder.iterdir() if path.is_file() and uncompressed(path).suffix.lower() in EXTENSIONS]
    return sorted(found) or sys.exit(f"{folder} holds no netlist")


def main() -> None:
    words = sys.argv[1:]
    split = words.index("--") if "--" in words else len(words)
    arguments = parse_arguments(words[:split])
    rows: list[Row] = []
    failures = 0
    with tempfile.TemporaryDirectory() as scratch:
        bench = Bench(arguments, words[split + 1 :], Path(scratch))
        sources = circuits_in(arguments.folder)
        stems = [uncompressed(source).stem for source in sources]
        for source, stem in zip(sources, stems):
            rows.append({"circuit": stem if stems.count(stem) == 1 else source.name, "verification": "failed"})
            if sys.stderr.isatty():
                print(f"{len(rows)} of {len(sources)}: {source.name}", file=sys.stderr)
            try:
                bench.measure(source.absolute(), rows[-1])
            except SystemExit as failure:
                print(f"{source}: {failure}", file=sys.stderr)
                failures += 1
    columns = [column for column in COLUMNS if any(column.key in row for row in rows)]
    print(markdown(rows, columns), end="")
    if arguments.csv:
        with arguments.csv.open("w", newline="", encoding="utf-8") as file:
            writer = csv.DictWriter(file, [column.key for column in columns], lineterminator="\n")
            writer.writeheader()
            writer.writerows(rows)
    if failures:
        sys.exit(f"{failures} of {len(rows)} circuits failed")


if __name__ == "__main__":
    try:
        main()
    except OSError as error:
        sys.exit(str(error))
