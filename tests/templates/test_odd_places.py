"""Outputs in mount points and under closed folders, and a workbook's line breaks."""

import errno
import multiprocessing
import os
from pathlib import Path
from xml.dom import minidom

import pytest

from tieout.templates.files import new_file, new_folder
from tieout.templates.workbook_edit import _with_breaks_escaped
from tieout.workspace.processes import NoWorkersError, in_processes


@pytest.fixture(params=[errno.EXDEV, errno.EACCES])
def volume(request, tmp_path, monkeypatch):
    """A folder that nothing can be renamed into or out of."""
    volume, rename = (tmp_path / "out").resolve(), Path.rename
    (volume / "lost+found").mkdir(parents=True)

    def rename_within(source, target):
        if (volume in source.parents) != (volume in target.parents):
            raise OSError(request.param, os.strerror(request.param))
        return rename(source, target)

    monkeypatch.setattr(Path, "rename", rename_within)
    return volume


def test_such_a_folder_is_filled_wholly_or_not_at_all(volume):
    with pytest.raises(KeyError), new_folder(volume) as draft:
        (draft / "a.csv").write_text("1")
        raise KeyError
    assert [entry.name for entry in volume.iterdir()] == ["lost+found"]
    with new_folder(volume) as draft:
        (draft / "a.csv").write_text("1")
    assert sorted(entry.name for entry in volume.parent.rglob("*")) == ["a.csv", "lost+found", "out"]


@pytest.mark.parametrize("place", ["mount point", "closed folder"])
def test_a_file_that_cannot_be_replaced_is_written_over_once_it_is_ready(tmp_path, monkeypatch, place):
    def busy(*_):
        raise OSError(errno.EBUSY if place == "mount point" else errno.EACCES, "refused")

    monkeypatch.setattr(Path, "replace", busy)
    if place == "closed folder":
        monkeypatch.setattr(os, "access", lambda path, _: path.is_file())
    target = tmp_path / "a.csv"
    target.write_text("old")
    with new_file(target) as stream:
        stream.write(b"new")
        assert target.read_text() == "old"
    assert [entry.read_text() for entry in tmp_path.iterdir()] == ["new"]


def test_line_breaks_and_tabs_outlive_saving():
    xml = minidom.parseString('<a b="1&#10;2&#9;3&#13;&gt;4">5&#13;\n6<![CDATA[<c\n>]]></a>')
    saved = minidom.parseString(_with_breaks_escaped(xml.toxml("UTF-8"))).documentElement
    assert saved.getAttribute("b") == "1\n2\t3\r>4"
    assert [child.data for child in saved.childNodes] == ["5\r\n6", "<c\n>"]


def test_a_daemon_process_says_that_it_can_start_no_workers(monkeypatch):
    monkeypatch.setattr(multiprocessing.current_process(), "daemon", True)
    with pytest.raises(NoWorkersError, match="daemon"):
        list(in_processes([int, int], 2))
