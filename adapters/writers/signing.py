"""Signatures (電子署名) on manifests: Ed25519 over the bytes, in base64, as openssl can check."""

import base64
import binascii
import hashlib
import json
import os
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from kijun.domain.basics.errors import Refusal
from kijun.domain.basics.wording import some

if TYPE_CHECKING:
    from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PublicKey

SIGNATURE = ".sig"
PASSPHRASE = "KIJUN_KEY_PASSPHRASE"


@dataclass(frozen=True, slots=True)
class SignedFiles:
    """A manifest whose signature and files are sound."""

    manifest: str
    date: str
    files: int
    position: int
    hash: str  # the log's head when they were written


def signature(manifest: bytes, key_file: Path) -> bytes:
    from cryptography.exceptions import UnsupportedAlgorithm
    from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey
    from cryptography.hazmat.primitives.serialization import load_pem_private_key

    pem = _read(key_file)
    is_locked = b"ENCRYPTED" in pem
    try:
        key = load_pem_private_key(pem, os.fsencode(os.environ.get(PASSPHRASE, "")) if is_locked else None)
    except (ValueError, TypeError, UnsupportedAlgorithm):
        key = None
    if key is None and is_locked:
        raise Refusal("the key is locked", f"Put its passphrase in {PASSPHRASE}", file=str(key_file))
    if not isinstance(key, Ed25519PrivateKey):
        remedy = "Make one with `openssl genpkey -algorithm ed25519 -out key.pem`"
        raise Refusal("this is not a private Ed25519 key in PEM form", remedy, file=str(key_file))
    return base64.b64encode(key.sign(manifest)) + b"\n"


def check_folder(folder: Path, key_file: Path) -> list[SignedFiles]:
    """Every file must be vouched for, since a consumer would take a stray one for the publisher's."""
    key, manifests = _public_key(key_file), sorted(folder.glob("manifest*.json"))
    if not manifests:
        raise Refusal("it holds no manifest", "Name a folder that `kijun export` wrote", file=str(folder))
    found, vouched = [], set()
    for path in manifests:
        manifest = json.loads(_signed(path, key))
        listed = {each["name"]: each["sha256"] for each in manifest["files"]}
        for name, sha256 in listed.items():
            if hashlib.sha256(_read(folder / Path(name).name)).hexdigest() != sha256:
                raise Refusal(
                    "this is not the file that was signed", "Fetch it again", file=str(folder / name)
                )
        vouched |= {*listed, path.name, path.name + SIGNATURE}
        found.append(
            SignedFiles(path.name, manifest["date"], len(listed), manifest["position"], manifest["hash"])
        )
    present = {path.name for path in folder.iterdir() if path.is_file() and not path.name.startswith(".")}
    present -= {key_file.name} if key_file.resolve().parent == folder.resolve() else set()
    if strays := sorted(present - vouched):
        raise Refusal(
            f"no signed manifest lists {some(strays)}", "Move what is your own elsewhere", file=str(folder)
        )
    return found


def _public_key(key_file: Path) -> "Ed25519PublicKey":
    from cryptography.exceptions import UnsupportedAlgorithm
    from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PublicKey
    from cryptography.hazmat.primitives.serialization import load_pem_public_key

    try:
        key = load_pem_public_key(_read(key_file))
    except (ValueError, UnsupportedAlgorithm):
        key = None
    if not isinstance(key, Ed25519PublicKey):
        remedy = "The publisher makes it with `openssl pkey -in key.pem -pubout -out public.pem`"
        raise Refusal("this is not a public Ed25519 key in PEM form", remedy, file=str(key_file))
    return key


def _signed(path: Path, key: "Ed25519PublicKey") -> bytes:
    from cryptography.exceptions import InvalidSignature

    content, beside = _read(path), path.with_name(path.name + SIGNATURE)
    if not beside.exists():
        raise Refusal("it is not signed", f"Ask the publisher for {beside.name}", file=str(path))
    try:
        key.verify(base64.b64decode(_read(beside)), content)
    except (InvalidSignature, binascii.Error):
        problem = "it was changed after signing, or signed with another key"
        raise Refusal(problem, "Check the key, and fetch the files again", file=str(path)) from None
    return content


def _read(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except OSError as error:
        problem = f"the file cannot be read ({error.strerror})"
        raise Refusal(problem, "Check the path and its permissions", file=str(path)) from None
