"""The commands that run the example clients. Each skips, with its reason, if a tool is missing."""

import os
import shutil
import subprocess
from pathlib import Path

from tests.support import ROOT, built, need, need_gsl

EXAMPLES = ROOT / "docs/examples"
JARS = [Path("/usr/share/java", name) for name in ("commons-math3.jar", "gson.jar")]


def gsl():
    need_gsl()
    flags = "-O2", "-Wall", "-Werror"
    return [built("gsl", "cc", *flags, EXAMPLES / "gsl_client.c", "-lgsl", "-lgslcblas", "-lm")]


def need_eigen():
    headers = "/usr/include/eigen3/Eigen/Dense", "/usr/include/nlohmann/json.hpp"
    need(all(map(os.path.exists, headers)), "libeigen3-dev and nlohmann-json3-dev")


def eigen(method):
    need_eigen()
    flags = "-O1", "-std=c++17", "-I/usr/include/eigen3"
    return [built("eigen", "g++", *flags, EXAMPLES / "eigen_client.cpp"), method]


def java(source):
    has_all = shutil.which("javac") and all(jar.exists() for jar in JARS)
    need(has_all, "a JDK, libcommons-math3-java and libgoogle-gson-java")
    return ["java", "-cp", os.pathsep.join(map(str, JARS)), source]


def commons_math():
    return java(EXAMPLES / "CommonsMathClient.java")


def need_npm(package):
    asked = shutil.which("node") and subprocess.run(
        ["node", "-e", f"require.resolve('{package}')"], capture_output=True
    )
    need(asked and not asked.returncode, f"Node.js, with the package {package} on NODE_PATH")


def ml_matrix():
    need_npm("ml-matrix")
    return ["node", EXAMPLES / "ml_matrix_client.cjs"]


def npm(package):
    need_npm(package)
    return ["node", ROOT / "tests/npm_client.cjs", package]
