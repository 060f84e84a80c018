"""A problem's inputs in a run file: the options as JSON, and what is kept of each file."""

import json
from typing import Any

import numpy as np

from windlayout.support.file_copy import FileCopy
from windlayout.support.input_file import InputFile, Reading, Resolved, Scope, files_in
from windlayout.support.notices import InputWarning, Level, Notice
from windlayout.support.packing import Packed
from windlayout.support.records import Tree

_ALWAYS_COPIED_BYTES = 2**13
_FILE = "$file"
_PART = "$part"


def inputs_tree(options: dict[str, Any], room_bytes: float) -> Tree:
    """The smallest files are copied, as far as there is room."""
    files = files_in(options)
    copied = _copied(files, room_bytes)
    room_bytes -= sum(len(file.copy.archive) for file in copied if file.copy)
    kept = _kept_readings([file for file in files if file not in copied], room_bytes)
    contents: list[bytes] = []

    def stored(data: bytes) -> int:
        if data not in contents:
            contents.append(data)
        return contents.index(data)

    def reading_entry(reading: Reading) -> dict[str, Any]:
        notices = [(line.level.value, line.topic, line) for line in reading.notices]
        return reading._asdict() | {"answer": stored(reading.answer.data), "notices": notices}

    def entry(value: Any) -> Any:
        if isinstance(value, Resolved):
            return {_PART: value.name, "crs": value.crs, "content": stored(value.part.data)}
        if not isinstance(value, InputFile):
            return str(value)
        named = {_FILE: value.path, "suffixes": value.suffixes, "checksum": value.checksum}
        if value.copy and value in copied:
            return named | {"copy": stored(value.copy.archive)}
        readings = {key: list(map(reading_entry, own)) for key, own in kept[value].items()}
        return named | {"location": value.location, "readings": readings}

    text = json.dumps(options, default=entry)
    return {
        "options": text,
        "contents": np.frombuffer(b"".join(contents), np.uint8),
        "sizes": np.array([len(data) for data in contents], np.int64),
    }


def _copied(files: list[InputFile], room_bytes: float) -> list[InputFile]:
    sizes = {file: len(file.copy.archive) for file in files if file.copy}
    if len(sizes) == len(files) and sum(sizes.values()) <= room_bytes:
        return files
    room_bytes -= sum(map(_readings_bytes, files))
    copied = []
    for file in sorted(sizes, key=lambda file: sizes[file]):
        more_bytes = sizes[file] - _readings_bytes(file)
        # Without its original, a file that came from a run could be read no more.
        if (
            more_bytes <= max(room_bytes, 0)
            or sizes[file] <= _ALWAYS_COPIED_BYTES
            or (not file.location)
        ):
            copied.append(file)
            room_bytes -= more_bytes
    return copied


def _kept_readings(
    files: list[InputFile], room_bytes: float
) -> dict[InputFile, dict[str, list[Reading]]]:
    """The first for each purpose, and then the others as far as there is room."""
    kept = {file: {key: own[:1] for key, own in file.readings().items()} for file in files}
    room_bytes -= sum(len(own[0].answer.data) for one in kept.values() for own in one.values())
    for file in files:
        for purpose, own in file.readings().items():
            for reading in own[1:]:
                room_bytes -= len(reading.answer.data)
                if room_bytes >= 0:
                    kept[file][purpose].append(reading)
    return kept


def _readings_bytes(file: InputFile) -> int:
    return sum(len(one.answer.data) for own in file.readings().values() for one in own)


def inputs_from(tree: Tree) -> dict[str, Any]:
    parts = np.split(tree["contents"], np.cumsum(tree["sizes"]))
    contents = [part.tobytes() for part in parts]

    def reading(entry: dict[str, Any]) -> Reading:
        notices = tuple(
            (InputWarning if Level(level) is Level.WARNING else Notice)(text, topic)
            for level, topic, text in entry["notices"]
        )
        answer = Packed(data=contents[entry["answer"]])
        scope = Scope(*entry["scope"])
        return Reading(entry["settings"], entry["circumstances"], scope, answer, notices)

    def restored(value: Any) -> Any:
        if isinstance(value, list):
            return tuple(map(restored, value))
        if not isinstance(value, dict):
            return value
        if _PART in value:
            return Resolved(value[_PART], Packed(data=contents[value["content"]]), value["crs"])
        if _FILE not in value:
            return {key: restored(entry) for key, entry in value.items()}
        readings = value.get("readings", {})
        return InputFile(
            path=value[_FILE],
            suffixes=restored(value["suffixes"]),
            location=value.get("location", ""),
            checksum=value["checksum"],
            copy=FileCopy(archive=contents[value["copy"]]) if "copy" in value else None,
            _readings={key: list(map(reading, own)) for key, own in readings.items()},
        )

    return dict(restored(json.loads(tree["options"])))
