"""Calls the contend command from Python. It needs only the standard library."""

import json
import shutil
import subprocess


def contend(command, scenario, *flags):
    """Runs a command, such as "solve", on a scenario given as a dict. Returns the results and the exit code.

    The code is 0 for success, 1 if a check disagrees and 3 if the run is undecided. Bad input raises ValueError.
    Matrices are lists of rows. Arrays of numpy are converted with their tolist().
    """
    program = shutil.which("contend")
    if program is None:
        raise FileNotFoundError("contend is not on the PATH")
    done = subprocess.run(
        [program, command, "-", "--format", "json", *flags],
        input=json.dumps(scenario, default=lambda array: array.tolist()),
        stdout=subprocess.PIPE,  # Warnings and errors go to standard error, and stay visible.
        encoding="utf-8",
    )
    if done.returncode == 2:
        raise ValueError("contend refused the input; its message is above")
    if not done.stdout:
        raise RuntimeError(f"contend gave no results, and ended with code {done.returncode}")
    return json.loads(done.stdout), done.returncode
