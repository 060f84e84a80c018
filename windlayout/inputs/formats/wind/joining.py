"""One series from the consecutive files of one mast."""

from collections.abc import Sequence
from typing import TypeVar

import numpy as np

from windlayout.inputs.formats.time.times import times_from_seconds
from windlayout.inputs.formats.wind.sensors import Sensor
from windlayout.inputs.formats.wind.series import Series
from windlayout.inputs.formats.wind.turbulence import SpeedDeviation
from windlayout.support.arrays import Floats
from windlayout.support.errors import InputError
from windlayout.support.notices import Notify
from windlayout.support.wording import counted

Channel = TypeVar("Channel", Sensor, SpeedDeviation)

_SAME_MS = 0.051
_AGREEING_SHARE = 0.9


def joined(parts: Sequence[Series], notify: Notify) -> Series:
    """Files may come in any order, and may overlap where they agree."""
    heights = [{sensor.height_m or part.height_m for sensor in part.speeds} for part in parts]
    if not set.intersection(*heights):
        raise InputError("have their speeds at different heights, so they are not of one mast")
    if all(part.times for part in parts):
        parts = sorted(parts, key=lambda part: part.times.seconds.min() if part.times else 0)
    sizes = [len(part.speeds[0].values) for part in parts]
    speeds = _joined([part.speeds for part in parts], sizes)
    stamps = [part.times for part in parts if part.times]
    rows = np.arange(sum(sizes))
    times = None
    if len(stamps) == len(parts):
        zones_s = [one.zone_s for one in stamps if one.zone_s is not None]
        zone_s = zones_s[0] if len(zones_s) == len(stamps) else None
        shifts_s = [0.0] * len(stamps) if zone_s is None else [zone_s - own_s for own_s in zones_s]
        seconds = np.concatenate(
            [one.seconds + by_s for one, by_s in zip(stamps, shifts_s, strict=True)]
        )
        rows = _without_overlap(seconds, sizes, speeds, notify)
        times = times_from_seconds(seconds[rows], zone_s)
        doubts = [one.doubt for one in stamps if one.doubt]
        if zones_s and zone_s is None:
            doubts.append("only some of its files name a time zone")
        starts = np.cumsum([0, *sizes[:-1]]).tolist()
        unread = [
            at + row for at, one in zip(starts, stamps, strict=True) for row in one.unread_rows
        ]
        times = times and times._replace(
            unread_rows=np.flatnonzero(np.isin(rows, unread)).tolist(),
            zone_name=stamps[0].zone_name,
            mark=stamps[0].mark,
            doubt=next(iter(doubts), ""),
        )

    def kept(channels: list[Channel]) -> list[Channel]:
        return [channel._replace(values=channel.values[rows]) for channel in channels]

    notify(f"joined its {len(parts)} files")
    return Series(
        kept(speeds),
        kept(_joined([part.directions for part in parts], sizes)),
        times,
        kept(_joined([part.other_heights for part in parts], sizes)),
        kept(_joined([part.deviations for part in parts], sizes)),
        any(part.has_turbulence for part in parts),
        parts[0].height_m,
    )


def _joined(files: list[Sequence[Channel]], sizes: list[int]) -> list[Channel]:
    """A column continues the one of its name, or else one at its height that has ended."""
    whole: list[Channel] = []
    for channels, end, size in zip(files, np.cumsum(sizes), sizes, strict=True):
        labels = {channel.label for channel in channels}
        ended = [at for at, known in enumerate(whole) if known.label not in labels]
        for channel in channels:
            alike = [at for at, known in enumerate(whole) if _is_alike(known, channel)]
            same = [at for at in alike if whole[at].label == channel.label]
            at = next(iter(same or [at for at in alike if at in ended]), len(whole))
            if at == len(whole):
                whole.append(channel._replace(values=np.full(sum(sizes), np.nan)))
            ended = [other for other in ended if other != at]
            whole[at].values[end - size : end] = channel.values
            if isinstance(channel, Sensor):
                whole[at] = whole[at].saying(*channel.notices)
    return whole


def _is_alike(one: Channel, other: Channel) -> bool:
    """The fourth field tells derived from measured speeds, and intensities from deviations."""
    return one.height_m == other.height_m and one[3] == other[3]


def _without_overlap(
    seconds: Floats, sizes: list[int], speeds: list[Sensor], notify: Notify
) -> Floats:
    """The rows whose time no earlier file has."""
    files = np.repeat(np.arange(len(sizes)), sizes)
    _, first, slots = np.unique(seconds, return_index=True, return_inverse=True)
    is_repeat = files != files[first[slots]]
    if is_repeat.any():
        apart_ms = np.array(
            [s.values[is_repeat] - s.values[first[slots]][is_repeat] for s in speeds]
        )
        is_same = ~(np.abs(apart_ms) > _SAME_MS).any(axis=0)
        if is_same.mean() < _AGREEING_SHARE and is_repeat.sum() > 1:
            raise InputError(
                f"have different speeds at {counted(int((~is_same).sum()), 'shared time')}, so "
                "they are not consecutive files of one mast; give --wind one of them"
            )
        notify(f"counted {counted(int(is_repeat.sum()), 'time')} once that two files have")
    return np.flatnonzero(~is_repeat)
