"""Builds the wheel for pip (PEP 517). It needs no other package, so that pip works offline.

If the C library has been built, a copy goes into the wheel, which then works wherever it is put.
"""

import base64
import hashlib
import os
import sysconfig
from pathlib import Path
from zipfile import ZipFile

VERSION = "1.1.0"
HERE = Path(__file__).resolve().parent
METADATA = f"""Metadata-Version: 2.1
Name: cuckoolab
Version: {VERSION}
Summary: Cuckoo graphs, their structure and their theory
License: GPL-3.0-or-later
Requires-Python: >=3.9
"""


def built_library() -> dict[str, bytes]:
    """The library under the name that the package looks for, or nothing."""
    name = "libcuckoolab.1.dylib" if "macos" in sysconfig.get_platform() else "libcuckoolab.so.1"
    named = os.environ.get("CUCKOOLAB_LIBRARY")
    built = [HERE / "../.." / folder / name for folder in ("build/.libs", ".libs")]
    found = [Path(named)] if named else [path for path in built if path.exists()]
    return {f"cuckoolab/{name}": path.read_bytes() for path in found[:1]}


def record_line(name: str, content: bytes) -> str:
    digest = base64.urlsafe_b64encode(hashlib.sha256(content).digest()).rstrip(b"=").decode()
    return f"{name},sha256={digest},{len(content)}\n"


def build_wheel(
    wheel_directory: str, config_settings: object = None, metadata_directory: object = None
) -> str:
    files = built_library()
    platform = sysconfig.get_platform().replace("-", "_").replace(".", "_") if files else "any"
    tag, info = f"py3-none-{platform}", f"cuckoolab-{VERSION}.dist-info"
    is_pure = "false" if files else "true"
    for name in ("cuckoolab/__init__.py", "cuckoolab/py.typed"):
        files[name] = (HERE / name).read_bytes()
    files[f"{info}/METADATA"] = METADATA.encode()
    files[f"{info}/WHEEL"] = (
        f"Wheel-Version: 1.0\nGenerator: cuckoolab\nRoot-Is-Purelib: {is_pure}\nTag: {tag}\n"
    ).encode()
    record = "".join(record_line(*file) for file in files.items()) + f"{info}/RECORD,,\n"
    wheel_name = f"cuckoolab-{VERSION}-{tag}.whl"
    with ZipFile(Path(wheel_directory, wheel_name), "w") as wheel:
        for name, content in (*files.items(), (f"{info}/RECORD", record.encode())):
            wheel.writestr(name, content)
    return wheel_name
