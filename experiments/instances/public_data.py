"""Public topologies and traces: from `SSDO_DATA`, or downloaded once, and always checked."""

import os
from pathlib import Path

import pooch

from ssdo import FileError
from ssdo.runtime.storage import cache_folder

REGISTRY = Path(__file__).with_name("registry.txt")
_RETRIES = 2  # Pooch waits a second before the first, and two before the next


def fetch(name: str, registry: Path = REGISTRY) -> dict[str, Path]:
    """Return the registered file `name`, or those in that folder or of that stem, by name."""
    cache, names = _registered(name, registry)
    return {each: _file(cache, each) for each in names}


def missing(name: str) -> dict[str, str]:
    """Return the address of each file that `fetch` would download."""
    cache, names = _registered(name, REGISTRY)
    folders = cache.abspath, os.environ.get("SSDO_DATA") or cache.abspath
    return {x: cache.get_url(x) for x in names if not any(Path(at, x).is_file() for at in folders)}


def _registered(name: str, registry: Path) -> tuple[pooch.Pooch, list[str]]:
    cache = pooch.create(cache_folder("data"), base_url="", retry_if_failed=_RETRIES)
    cache.load_registry(registry)
    names = [each for each in cache.registry if f"{each}/".startswith((f"{name}/", f"{name}."))]
    if not names:
        raise FileError.at(name, None, "this is not among the public files; check the name")
    return cache, names


def _file(cache: pooch.Pooch, name: str) -> Path:
    folder, url = os.environ.get("SSDO_DATA"), cache.get_url(name)
    if folder and (local := Path(folder, name)).is_file():
        if f"sha256:{pooch.file_hash(str(local))}" != cache.registry[name]:
            raise FileError.at(
                local, None, f"its SHA-256 is not the registered one; get it from {url}"
            )
        return local
    try:
        return Path(cache.fetch(name, downloader=_download))
    except (OSError, ValueError) as error:
        place = Path(folder or cache.abspath, name)
        raise FileError.at(
            name, None, f"the download failed ({_cause(error)}); save {url} as {place}"
        ) from None


def _download(url: str, draft: str, cache: pooch.Pooch, check_only: bool = False) -> None:
    # Only its owner can read Pooch's draft. A new file follows the umask, as a shared cache needs.
    Path(draft).unlink()
    pooch.HTTPDownloader(timeout=30)(url, draft, cache, check_only)


def _cause(error: Exception) -> str:
    if (response := getattr(error, "response", None)) is not None:
        return f"HTTP {response.status_code} {response.reason}"
    if "SHA256" in str(error):
        return "it failed its SHA-256 check"
    if isinstance(error, OSError) and error.filename:
        return f"{error.filename}: {error.strerror}"
    return type(error).__name__
