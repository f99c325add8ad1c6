"""Taking absolute paths, host names and user names out of what a bundle holds."""

import base64
import getpass
import json
import pickle
import pickletools
import re
import socket
from collections.abc import Callable, Iterable
from contextlib import suppress
from pathlib import Path, PureWindowsPath

import pyarrow as pa

_NAME = r"[^\s/\\\"'`<>|:,;(){}\[\]]+"
_START = r"(?<![^\s\"'`=(\[,])(?:file://)?"
_PATH = re.compile(rf"{_START}(?:~?/{_NAME}/|~/|[A-Za-z]:[\\/]+|\\\\\w)(?:{_NAME}[\\/]+)*(?P<last>{_NAME})?")
_OF_ANY_MACHINE = ("/usr/", "/bin/", "/dev/", "/proc/", "/sys/")
_RAY_SUFFIX = re.compile(r"-[0-9a-f]{6}$")  # A node's name is its host's, with a part of its id in Ray.
_COMMON_NAMES = {"root", "user", "localhost", "admin", "runner", "ubuntu", "ray"}  # These say nothing about anyone.


def last_name(path: str) -> str:
    """Return the file's own name if the path is absolute on any system, and otherwise the path."""
    return PureWindowsPath(path).name if PureWindowsPath(path).root else path


def map_texts(column: pa.ChunkedArray, change: Callable[[str], str]) -> pa.Array:
    """Apply a function once to each distinct text of a column."""
    encoded = column.cast(pa.string()).combine_chunks().dictionary_encode()
    return pa.array(list(map(change, encoded.dictionary.to_pylist())), pa.string()).take(encoded.indices)


def without_source_paths(pickled: str) -> str:
    """Return a pickled function or class whose code names its source files without their folders."""
    data = base64.b64decode(pickled)
    operations = list(pickletools.genops(data))
    ends = [start for _, _, start in operations[1:]] + [len(data)]
    pieces = []
    for (operation, argument, start), end in zip(operations, ends, strict=True):
        if "UNICODE" in operation.name and str(argument).endswith((".py", ".pyc")):
            text = last_name(str(argument)).encode(errors="surrogatepass")
            pieces.append(pickle.BINUNICODE + len(text).to_bytes(4, "little") + text)
        elif operation.name != "FRAME":  # A frame is optional, and states a length that may have changed.
            pieces.append(data[start:end])
    return base64.b64encode(b"".join(pieces)).decode()


def texts_in_pickle(pickled: str) -> str:
    operations = pickletools.genops(base64.b64decode(pickled))
    return "\n".join(argument for _, argument, _ in operations if isinstance(argument, str))


class Anonymiser:
    """It knows the nodes that did the runs, and the host and the user that make the bundle."""

    def __init__(self, nodes: Iterable[str]) -> None:
        self._nodes: dict[str, str] = {}
        hosts = {socket.gethostname()}
        for node in nodes:
            self.node(node)
            hosts.add(_RAY_SUFFIX.sub("", node))
        users = {Path.home().name}
        with suppress(KeyError, OSError):  # A container's user may have no name.
            users.add(getpass.getuser())
        hosts |= {host.partition(".")[0] for host in hosts if not host[:1].isdigit()}
        self._names = dict.fromkeys(users - {""}, "user") | dict.fromkeys(hosts - {""}, "host")
        longest_first = sorted(self._names, key=len, reverse=True)
        self._words = re.compile(rf"(?<![^\W_])(?:{'|'.join(map(re.escape, longest_first))})(?![^\W_])")

    def node(self, name: str) -> str:
        return self._nodes.setdefault(name, f"node-{len(self._nodes) + 1}")

    def text(self, text: str) -> str:
        """Return free text with the last name of each absolute path, and with `host` and `user` for those names."""
        text = _PATH.sub(lambda path: path["last"] or ".", text)
        return self._words.sub(lambda word: word[0] if word[0] in _COMMON_NAMES else self._names[word[0]], text)

    def details(self, details: str) -> str:
        """Return what a solver recorded, as JSON, with `text` applied to each text in it."""

        def changed(value: object) -> object:
            if isinstance(value, list):
                return list(map(changed, value))
            return self.text(value) if isinstance(value, str) else value

        return json.dumps({name: changed(value) for name, value in json.loads(details).items()})

    def find(self, text: str) -> str | None:
        """Return a path or a name that gives the author away, in a text that we must not change."""
        paths = (path[0] for path in _PATH.finditer(text) if not path[0].startswith(_OF_ANY_MACHINE))
        words = (word for word in self._words.findall(text) if word not in _COMMON_NAMES)
        return next(paths, None) or next(words, None)
