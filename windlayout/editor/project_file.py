"""Saving the project, so that the commands give what the screen shows."""

import io
import os
import re
import tomllib
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import tomlkit
from tomlkit.items import AoT
from tomlkit.items import Table as TomlTable

from windlayout.editor.draft import BASE, Draft
from windlayout.editor.opening import LAYOUT_KEY
from windlayout.editor.project import Project
from windlayout.editor.tables import relative
from windlayout.editor.uploads import Upload
from windlayout.inputs.options.catalog import KEYS
from windlayout.inputs.options.project import SCENARIOS, Table, key_of, keyword_of
from windlayout.run import Run
from windlayout.support.errors import InputError
from windlayout.support.file_copy import snapshot
from windlayout.support.files import decode
from windlayout.support.input_file import InputFile, Resolved
from windlayout.support.writing import file_stem, free_path, require_writable, write_atomically

_LAYOUTS = "layouts"
_HEADING = "A windlayout project. Paths are relative to this file."


class Saved(NamedTuple):
    path: Path
    draft: Draft
    """As the file holds it."""
    remark: str


class ProjectFile:
    """It knows the file as it was last read or written, and replaces no other content."""

    def __init__(self, path: Path | None) -> None:
        self.path = path
        self._content = _content(path)

    def save(self, project: Project, draft: Draft, runs: Mapping[str, Run], name: str) -> Saved:
        """`runs` has the layout of each scenario that has one."""
        path = self.path or free_path(project.folder / f"{file_stem(name) or 'farm'}.toml")
        remark = ""
        now = _content(path)
        if now is not None and now != self._content:
            remark = f"{path} was changed by another program, so it was left as it is"
            path = free_path(path)
        is_replacing = os.path.lexists(path)
        require_writable(path, is_replacing)
        content = self._content or b""
        document = tomlkit.parse(decode(content) if content.strip() else f"# {_HEADING}\n")
        draft = _with_own_files(_with_counts(draft, runs), project)
        tables = {BASE: draft.options, **draft.scenarios}
        for scenario, table in tables.items():
            earlier = _part(document, scenario).get(LAYOUT_KEY)
            if run := runs.get(scenario):
                wanted = (
                    path.parent
                    / _LAYOUTS
                    / f"{path.stem}-{file_stem(draft.title(scenario)).lower()}.h5"
                )
                earlier = relative(_write_layout(run, wanted, earlier), path.parent)
            tables[scenario] = table | ({LAYOUT_KEY: str(earlier)} if earlier else {})
        _update(document, tables[BASE])
        _update_scenarios(document, {name: tables[name] for name in draft.scenarios})
        text = tomlkit.dumps(document)
        _require_content(text, tables)
        data = (text.replace("\n", "\r\n") if b"\r\n" in content else text).encode()
        write_atomically(path, data, is_replacing)
        self.path = path
        self._content = data
        return Saved(path, draft, remark)


def _require_content(text: str, tables: Mapping[str, Table]) -> None:
    """An unusual arrangement of the user's file must not put a key under the wrong heading."""
    try:
        document = tomllib.loads(text)
    except tomllib.TOMLDecodeError:
        document = {}
    for scenario, table in tables.items():
        part = _part(document, scenario)
        if {key_of(keyword_of(k)): v for k, v in part.items() if k.lower() != SCENARIOS} != table:
            raise InputError(
                "the project file cannot be updated as it is arranged; save a run instead"
            )


def _content(path: Path | None) -> bytes | None:
    with suppress(OSError):
        return path.read_bytes() if path else None
    return None


def _write_layout(run: Run, wanted: Path, earlier: Any) -> Path:
    """Only a file that this project named so, and still refers to, is replaced."""
    if not wanted.resolve().is_relative_to(wanted.parent.parent.resolve()):
        raise InputError(f"{wanted.parent} is a link out of the project's folder")
    own = re.fullmatch(rf"{_LAYOUTS}/({re.escape(wanted.stem)}(-\d+)?\.h5)", str(earlier))
    is_own = own and not wanted.with_name(own[1]).is_symlink()
    path = wanted.with_name(own[1]) if own and is_own else free_path(wanted)
    run.save(path, force=bool(is_own))
    return path


def _with_counts(draft: Draft, runs: Mapping[str, Run]) -> Draft:
    """Turbines may have been added or deleted."""
    for scenario in (name for name in draft.names if name in runs):
        table = draft.table(scenario)
        if "turbines" in table:
            draft = draft.with_table(scenario, table | {"turbines": len(runs[scenario].xy_m)})
    return draft


def _with_own_files(draft: Draft, project: Project) -> Draft:
    """The files that only an opened run still holds are written into the project."""
    held = project.run.held if project.run else {}
    written: dict[str, str] = {}

    def placed(key: str, value: Any) -> Any:
        if isinstance(value, dict) and "shape" not in value:
            return {name: placed(key, entry) for name, entry in value.items()}
        if isinstance(value, list):
            return [placed(key, entry) for entry in value]
        if not isinstance(value, str) or key == "name":
            return value
        parts = value.split("@")
        for at, part in enumerate(parts):
            if (file := held.get(os.path.abspath(project.folder / part))) and part not in written:
                written[part] = _on_disk(key, part, file, project)
            parts[at] = written.get(part, part)
        return "@".join(parts)

    def each(table: Table) -> Table:
        return {key: placed(key, value) for key, value in table.items()}

    scenarios = {name: each(table) for name, table in draft.scenarios.items()}
    return replace(draft, options=each(draft.options), scenarios=scenarios)


def _on_disk(key: str, path: str, file: InputFile | Resolved, project: Project) -> str:
    if isinstance(file, InputFile):
        place = str(project.folder / path)
        if file.checksum in (snapshot(place, may_copy)[0] for may_copy in (True, False)):
            return path
        if file.copy:
            upload = Upload()
            main = upload.add_archive(io.BytesIO(file.copy.archive))[0]
            folder = upload.place(project.folder)
            upload.keep()
            return relative(folder / main, project.folder)
    flag = KEYS[keyword_of(key)].flag
    raise InputError(
        f"the run does not hold {file.name} as a file; give {flag} again, and then save"
    )


def _heading(document: Any) -> str:
    return next((key for key in document if key.lower() == SCENARIOS), SCENARIOS)


def _part(document: Any, scenario: str) -> Any:
    return document.get(_heading(document), {}).get(scenario, {}) if scenario else document


def _update(part: Any, table: Table) -> None:
    """A key that has not changed keeps its spelling, its place and its comments."""
    spellings = {key_of(keyword_of(key)): key for key in part if key.lower() != SCENARIOS}
    for key, spelling in spellings.items():
        if key not in table:
            del part[spelling]
    for key, value in sorted(table.items(), key=_place):
        spelling = spellings.get(key, key)
        old = part.get(spelling)
        if isinstance(old, TomlTable) and isinstance(value, dict) and _is_heading(key, value):
            _update_entries(old, value)
        elif isinstance(old, AoT) and _is_heading(key, value) and len(old) <= len(value):
            for own, table in zip(old, value, strict=False):
                _update_entries(own, table)
            old.extend(map(tomlkit.item, value[len(old) :]))
        elif _plain(old) != value:
            if isinstance(old, TomlTable | AoT) != _is_heading(key, value) and old is not None:
                del part[spelling]  # A key and a heading stand in different parts of the file.
            part[spelling] = _item(key, value)


def _update_entries(part: Any, table: Table) -> None:
    for key in [key for key in part if key not in table]:
        del part[key]
    for key, value in table.items():
        if isinstance(part.get(key), TomlTable) and isinstance(value, dict):
            _update_entries(part[key], value)
        elif _plain(part.get(key)) != value:
            part[key] = value


def _update_scenarios(document: Any, tables: Mapping[str, Table]) -> None:
    heading = _heading(document)
    if not tables:
        document.pop(heading, None)
        return
    if heading not in document:
        document[heading] = tomlkit.table(is_super_table=True)
    for name in [name for name in document[heading] if name not in tables]:
        del document[heading][name]
    for name, table in tables.items():
        if name not in document[heading]:
            document[heading][name] = tomlkit.table(is_super_table=False)
        _update(document[heading][name], table)


def _plain(item: Any) -> Any:
    return item.unwrap() if hasattr(item, "unwrap") else item


def _place(pair: tuple[str, Any]) -> tuple[bool, int]:
    """New keys come in the order of the catalogue, and headings after them."""
    name = keyword_of(pair[0])
    return _is_heading(*pair), [*KEYS, name].index(name)


def _is_heading(key: str, value: Any) -> bool:
    if key == "exclusions" and isinstance(value, list):
        return bool(value) and all(isinstance(rule, dict) for rule in value)
    return isinstance(value, dict) and key != "boundary"


def _item(key: str, value: Any) -> Any:
    """Drawn shapes stand inline, each on a line of its own."""
    if _is_heading(key, value) or not isinstance(value, dict | list):
        return value
    if isinstance(value, dict):
        inline = tomlkit.inline_table()
        inline.update(value)
        return inline
    array = tomlkit.array()
    array.extend(_item("boundary", entry) for entry in value)
    return array.multiline(any(isinstance(entry, dict) for entry in value))
