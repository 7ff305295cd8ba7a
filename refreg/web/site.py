"""The files of the site, and a server for them."""

import io
import json
import mimetypes
import zipfile
from collections.abc import Iterable, Iterator, Mapping
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from importlib import metadata
from pathlib import Path
from urllib.parse import urlsplit

import mpmath

from refreg.errors import InputError
from refreg.files import write_atomically
from refreg.suite.store import bundled
from refreg.teach.exercises import EXERCISES

PYODIDE = "314.0.8"
CDN = f"https://cdn.jsdelivr.net/pyodide/v{PYODIDE}/full/"
_RUNTIME = "pyodide.mjs", "pyodide.asm.wasm", "python_stdlib.zip", "pyodide-lock.json"
_PACKAGE = Path(__file__).resolve().parents[1]
_TYPES = {".js": "text/javascript", ".mjs": "text/javascript", ".wasm": "application/wasm"}


def site_files(runtime: Path | None = None) -> dict[str, bytes]:
    """By their paths. With `runtime`, the folder of npm's pyodide, the site needs no other host."""
    files = {path.name: path.read_bytes() for path in (_PACKAGE / "web/static").iterdir()}
    if runtime is not None:
        files |= _runtime_files(runtime)
    settings = {"runtime": CDN if runtime is None else "pyodide/", "version": PYODIDE}
    operations = {exercise.only for exercise in EXERCISES.values()}
    vectors = (path for path in bundled().glob("*/*.json") if path.parent.name in operations)
    return files | {
        "settings.json": json.dumps(settings).encode(),
        "refreg.zip": _zipped(_sources()),
        "vectors.zip": _zipped(
            (f"refreg/vectors/{path.parent.name}/{path.name}", path.read_bytes())
            for path in vectors
        ),
    }


def _runtime_files(folder: Path) -> dict[str, bytes]:
    if missing := [name for name in _RUNTIME if not (folder / name).is_file()]:
        raise InputError(
            f"--runtime: {folder} has no {missing[0]}: run `npm install pyodide@{PYODIDE}`, and "
            "give the folder node_modules/pyodide"
        )
    paths = {*(folder / name for name in _RUNTIME), *folder.glob("pyodide.asm.*js")}
    return {f"pyodide/{path.name}": path.read_bytes() for path in sorted(paths)}


def _sources() -> Iterator[tuple[str, bytes]]:
    """refreg and mpmath, as they are installed here."""
    for package in _PACKAGE, Path(mpmath.__file__).parent:
        for path in package.rglob("*.py"):
            if "tests" not in (name := path.relative_to(package.parent)).parts:
                yield name.as_posix(), path.read_bytes()
    for listed in metadata.files("mpmath") or ():
        if listed.name == "LICENSE":
            yield "mpmath/LICENSE", listed.read_binary()


def _zipped(members: Iterable[tuple[str, bytes]]) -> bytes:
    """With no dates, so that the same package gives the same bytes."""
    with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
        for name, content in sorted(members):
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
    return packed.getvalue()


def write_site(files: Mapping[str, bytes], folder: Path) -> None:
    page = folder / "index.html"
    if page.exists() and not (folder / "refreg.zip").exists():
        raise InputError(f"--out: {page} belongs to another site: choose another folder")
    for name in sorted(files, key=lambda name: name == page.name):
        write_atomically(folder / name, files[name])


def server_of(files: Mapping[str, bytes], port: int) -> ThreadingHTTPServer:
    """On the loopback address. It serves these files and reads nothing else."""

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self) -> None:
            name = urlsplit(self.path).path.removeprefix("/") or "index.html"
            if name not in files:
                self.send_error(404)
                return
            kind = _TYPES.get(Path(name).suffix) or mimetypes.guess_type(name)[0]
            self.send_response(200)
            self.send_header("Content-Type", kind or "application/octet-stream")
            self.send_header("Content-Length", str(len(files[name])))
            self.end_headers()
            self.wfile.write(files[name])

        def log_message(self, format: str, *arguments: object) -> None:
            """Requests are not worth a line each."""

    try:
        return ThreadingHTTPServer(("127.0.0.1", port), Handler)
    except (OSError, OverflowError) as error:
        raise InputError(f"--port {port} cannot be used: {error}") from None
