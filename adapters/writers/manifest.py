"""A set of files with their manifest, which names the log's head and may be signed."""

import hashlib
from collections.abc import Mapping
from contextlib import ExitStack
from pathlib import Path

from kijun.adapters.writers.signing import SIGNATURE, signature
from kijun.adapters.writers.text import as_json
from kijun.adapters.writers.whole import unwritable, whole_file
from kijun.commands.log.chain import Head


def write_with_manifest(
    path: Path,
    about: Mapping[str, object],
    files: Mapping[str, tuple[bytes, int]],
    head: Head,
    key: str | Path | None,
) -> list[Path]:
    """`files` gives each one's content and number of rows. They go beside the manifest at `path`."""
    listed = [
        {"name": name, "rows": rows, "bytes": len(content), "sha256": hashlib.sha256(content).hexdigest()}
        for name, (content, rows) in files.items()
    ]
    manifest = as_json({**about, "position": head.position, "hash": head.hash, "files": listed}).encode()
    signed = path.with_name(path.name + SIGNATURE)
    contents = {path.with_name(name): content for name, (content, _) in files.items()}
    contents |= {signed: signature(manifest, Path(key))} if key is not None else {}
    contents[path] = manifest
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        # All are written before any is renamed. The stack unwinds backwards, so the manifest appears last.
        with ExitStack() as stack:
            for target, content in reversed(contents.items()):
                out = stack.enter_context(whole_file(target))
                out.write(content)
                out.flush()
        if key is None:
            signed.unlink(missing_ok=True)  # that of an earlier manifest would look like a forgery
    except OSError as error:
        raise unwritable(path.parent, error) from None
    return list(contents)
