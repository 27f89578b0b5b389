"""Sampled waveforms as a file: CSV, NPZ, SPICE raw or COMTRADE, by its suffix."""

import os
import zipfile
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace

import numpy as np

from simulator.notation.arguments import Times, Value, as_texts, number_or_none
from simulator.output.export import comtrade
from simulator.output.export.names import distinct_names
from simulator.output.export.samples import Instants, Samples, instants
from simulator.output.files import FilePath, check_target, suffix, whole_file
from simulator.output.tables.table import csv_line
from simulator.output.terminal import one_line
from simulator.results.probes import unit
from simulator.results.run import Run, check_run
from simulator.results.window import as_window
from simulator.version import __version__


def write_samples(
    run: Run,
    path: FilePath,
    probes: Sequence[str],
    *,
    window: Times | None = None,
    step: Value | None = None,
    progress: Callable[[float], None] | None = None,
) -> Instants:
    """Write evenly spaced samples of waveforms to a file, whole or not at all.

    Each sample is the exact value at its instant. A pulse shorter than the step can be missed.

    Parameters
    ----------
    run : Run
        From `transient` or `steady_state`.
    path : str or path-like
        The file; an older one is replaced. Its suffix picks the format: .csv, .npz, .raw (SPICE),
        or .cfg (COMTRADE, with a .dat beside it).
    probes : str or sequence of str
        The columns after time (s), as for `run[probe]`. Their values are in V or A.
    window : (float, float), optional
        From and to (s). By default what is kept of a transient from the start time of `.tran`, or
        the period of a steady state.
    step : float, optional
        Time between samples (s). By default the step of `.tran`, or else 1,000 samples a period,
        within 1,000 to 1,000,000 steps in all.
    progress : callable, optional
        Called now and then with the share that is done, from 0 to 1.

    Returns
    -------
    Instants
        The `start`, `stop` and `step` (s) of the samples, and their number, `size`.

    Raises
    ------
    InputError
        If the file has an unknown suffix, cannot be written, or is the netlist or a file that it
        reads; if a probe is wrong; if the window is empty or outside the run; if `step` is not
        above 0; or if there would be over 100,000,000 values.
    """
    check_run(run, "write_samples")
    check_export(path, run.circuit.files or [run.circuit.file])
    probes = as_texts(probes, "probes", "v(p,n)")
    units = {probe: unit(run.circuit, probe) for probe in probes}
    span = as_window(window) or run._timeline.whole
    grid = instants(run.circuit, span, number_or_none(step, "step"), len(units))
    _WRITERS[suffix(path)](Samples(run, units, grid, progress), os.fspath(path))
    return grid


def check_export(path: FilePath, inputs: Iterable[FilePath]) -> None:
    """Refuse a path that `write_samples` could not write, or that is one of `inputs`."""
    inputs = tuple(inputs)
    check_target(path, _WRITERS, inputs)
    if suffix(path) == ".cfg":
        check_target(comtrade.data_path(os.fspath(path)), (".dat",), inputs)


def _write_csv(samples: Samples, path: str) -> None:
    # Fifteen digits hide the rounding in start + k·step; the values keep all of theirs.
    record = "%.15g" + ",%r" * len(samples.units) + "\n"
    with whole_file(path) as file:
        file.write(csv_line(["time", *samples.units]))
        for block in samples.blocks():
            file.write(record * len(block) % tuple(block.ravel().tolist()))


def _write_npz(samples: Samples, path: str) -> None:
    header = {"descr": "<f8", "fortran_order": False, "shape": (samples.instants.size,)}
    columns: dict[str, dict[str, str]] = {"time": {}}
    columns |= {probe: {probe: unit} for probe, unit in samples.units.items()}
    with whole_file(path, "wb") as file, zipfile.ZipFile(file, "w") as archive:
        archive.comment = b"graetz samples, format 1"
        for k, (name, units) in enumerate(columns.items()):
            with archive.open(f"{name}.npy", "w", force_zip64=True) as member:
                np.lib.format.write_array_header_1_0(member, header)
                for block in replace(samples, units=units).blocks(k, len(columns)):
                    member.write(block[:, -1].astype("<f8").tobytes())


def _write_raw(samples: Samples, path: str) -> None:
    kinds = {"V": "voltage", "A": "current", "W": "power"}
    # Readers take the header byte by byte, and so garble UTF-8.
    spelled = distinct_names([one_line(probe).replace(" ", "") for probe in samples.units])
    names = [
        (n, kinds.get(u, "notype")) for n, u in zip(spelled, samples.units.values(), strict=True)
    ]
    header = [
        f"Title: {one_line(samples.run.circuit.title)[:200]}",
        f"Date: {comtrade.EPOCH.ctime()}",
        "Plotname: Transient Analysis",
        "Flags: real",
        f"No. Variables: {len(names) + 1}",
        f"No. Points: {samples.instants.size}",
        # Readers take the layout of the numbers from this line; ngspice runs it, hence a comment.
        f"Command: * Graetz {__version__}, in the layout of ngspice",
        "Variables:",
        *(f"\t{k}\t{name}\t{kind}" for k, (name, kind) in enumerate([("time", "time"), *names])),
        "Binary:\n",
    ]
    with whole_file(path, "wb") as file:
        file.write("\n".join(header).encode())
        for block in samples.blocks():
            file.write(block.astype("<f8").tobytes())


_WRITERS = {".csv": _write_csv, ".npz": _write_npz, ".raw": _write_raw, ".cfg": comtrade.write}
