"""Debian's reference LAPACK behind the protocol, whole or with one routine slightly wrong."""

import subprocess
from pathlib import Path
from typing import NamedTuple

from tests.support import built, need

HERE = Path(__file__).parent
DRIVERS = "gels", "gelsy", "gelsd", "gelss", "getsls"


class Routine(NamedTuple):
    arguments: int  # with the hidden lengths of its strings
    output: int  # the argument that is spoiled, from 1
    size: str  # how many entries of it, as C in which I(k) is the k-th argument
    driver: str
    case: str  # one that reaches it


# By tracing: the drivers call each of these on the large cases, and none on the small ones.
ROUTINES = {
    "dlarfb": Routine(19, 12, "I(5)", "gels", "fit/large/dense-301x171"),
    "dlarft": Routine(11, 8, "1", "gels", "fit/large/dense-301x171"),
    "dtrmm": Routine(15, 10, "I(5)", "gels", "fit/large/dense-301x171"),
    "dlaqps": Routine(14, 9, "I(5)", "gelsy", "fit/large/dense-301x171"),
    "dlarzb": Routine(20, 13, "I(5)", "gelsy", "fit/rank/large-dense-141x263"),
    "dlarzt": Routine(11, 8, "1", "gelsy", "fit/rank/large-dense-141x263"),
    "dlabrd": Routine(13, 6, "I(3)", "gelss", "fit/large/dense-135x129"),
    "dlasd4": Routine(9, 7, "1", "gelsd", "fit/large/dense-70x33"),
    "dlasd8": Routine(12, 3, "I(2)", "gelsd", "fit/large/dense-70x33"),
    "dlasda": Routine(24, 5, "I(3)", "gelsd", "fit/large/dense-70x33"),
    "dlals0": Routine(24, 6, "I(2)", "gelsd", "fit/large/dense-70x33"),
    "dlasd3": Routine(20, 5, "I(4)", "gelsd", "svd/large/dense-65x63"),
    "dtpqrt": Routine(12, 5, "1", "getsls", "fit/large/ill-conditioned-20003x12"),
    "dtpmqrt": Routine(19, 12, "I(5)", "getsls", "fit/large/ill-conditioned-20003x12"),
}


def library(name):
    found = sorted(Path("/usr/lib").glob(f"*/{name}/lib{name}.so.3"))
    need(found, "Debian's reference LAPACK and BLAS, liblapack3 and libblas3")
    return found[0]


def command(driver, format="binary64"):
    """Each library is named by its own path, so that OpenBLAS cannot stand in for it."""
    libraries = library("lapack"), library("blas")
    flags = ["-DSINGLE"] if format == "binary32" else []
    client = built(f"lapack-{format}", "cc", "-O2", *flags, HERE / "client.c", *libraries, "-lm")
    return [
        "env",
        "LD_LIBRARY_PATH=" + ":".join(str(path.parent) for path in libraries),
        client,
        driver,
    ]


def libraries_in_use():
    *start, client, _ = command("gels")
    return subprocess.check_output([*start, "ldd", client], text=True)


def _shim():
    """Each wrapper notes its name in $TRACE, and spoils its output if $SPOIL names it."""
    lines = [(HERE / "shim.h").read_text()]
    for name, routine in ROUTINES.items():
        numbers = range(1, routine.arguments + 1)
        declared, passed = (", ".join(f"{kind}a{k}" for k in numbers) for kind in ("void *", ""))
        lines.append(
            f"void {name}_({declared}) {{ CALL({name}, {passed}); "
            f'after("{name}", a{routine.output}, {routine.size}); }}'
        )
    return built(
        "lapack-shim.so", "cc", "-shared", "-fPIC", "-x", "c", "-", "-ldl", source="\n".join(lines)
    )


def corrupted(name):
    """Its output is wrong in the 7th digit."""
    env, *rest = command(ROUTINES[name].driver)
    return [env, f"LD_PRELOAD={_shim()}", f"SPOIL={name}", *rest]


def traced(driver, log):
    env, *rest = command(driver)
    return [env, f"LD_PRELOAD={_shim()}", f"TRACE={log}", *rest]
