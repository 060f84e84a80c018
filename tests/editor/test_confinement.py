"""Which files the editor may read."""

from pathlib import Path
from tempfile import TemporaryDirectory

from windlayout.support.confinement import Confinement, own_temporary_folder


def test_only_this_process_s_own_temporary_folders_may_be_read(tmp_path):
    confinement = Confinement(tmp_path)
    own = own_temporary_folder()
    with TemporaryDirectory(prefix="windlayout-") as other:
        assert confinement.allows(Path(own.name, "site", "lease.shp"))
        assert not confinement.allows(Path(other, "run.h5"))
    own.cleanup()
