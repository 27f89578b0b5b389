"""Recompute and simulate five papers and a benchmark, and write their tables and figures.

The exit status is 1 if any check fails.
"""

import argparse
import importlib
import re
import sys
import time
from pathlib import Path

from simulator.output.files import whole_file
from simulator.output.plots.style import save
from validation.findings import Findings

STUDIES = ("volkov", "osipov", "safonov", "sinchuk", "cioska", "cigre")
_PAGES = Path(__file__).parent.parent / "docs" / "background" / "papers"
_TABLE = re.compile(r"(<!-- table (\w+) -->\n).*?(<!-- end -->)", re.DOTALL)


def main(argv: list[str] | None = None) -> int:
    parser = argparse.ArgumentParser("python -m validation", description=__doc__)
    parser.add_argument(
        "studies", nargs="*", metavar="STUDY", help=f"of {', '.join(STUDIES)}; default: all"
    )
    parser.add_argument(
        "--out", type=Path, default=Path("build/validation"), help="default: %(default)s"
    )
    parser.add_argument(
        "--docs", action="store_true", help="also refresh the pages in docs/background/papers"
    )
    args = parser.parse_args(argv)
    if unknown := set(args.studies) - set(STUDIES):
        parser.error(f"there is no study {unknown.pop()}; there are {', '.join(STUDIES)}")
    try:
        args.out.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        parser.error(f"{args.out}: {error.strerror}")
    passed = [_study(name, args.out, args.docs) for name in args.studies or STUDIES]
    print(
        f"{'All checks passed' if all(passed) else 'FAILED'}; tables and figures are in {args.out}"
    )
    return 0 if all(passed) else 1


def _study(name: str, out: Path, docs: bool) -> bool:
    began = time.perf_counter()
    findings = Findings()
    importlib.import_module(f"validation.{name}").study(findings)
    tables = findings.tables | {"checks": findings.checks_table()}
    with whole_file(out / f"{name}.md") as file:
        file.writelines(f"## {key}\n\n{table}\n\n" for key, table in tables.items())
    for folder in [out, _PAGES] if docs else [out]:
        for key, figure in findings.figures.items():
            save(figure, folder / f"{key}.png")
    if docs:
        page = (_PAGES / f"{name}.md").read_text("utf-8")
        with whole_file(_PAGES / f"{name}.md") as file:
            file.write(_TABLE.sub(lambda m: f"{m[1]}\n{tables[m[2]]}\n\n{m[3]}", page))
    print(f"{name}: {len(findings.checks)} checks in {time.perf_counter() - began:.1f} s")
    for check in findings.checks.values():
        verdict = "ok" if check.passed else "FAILED"
        errors = f"{check.error:8.1e} of {check.tolerance:<7g}"
        print(f"  {verdict:6} {check.kind:11} {errors} {check.name}")
    return all(check.passed for check in findings.checks.values())


if __name__ == "__main__":
    sys.exit(main())
