"""The upload widget's way in for a file that is too large to upload."""

from datetime import datetime

from stresskit import report


def test_a_path_is_offered_read_and_gives_way_to_the_next_upload(tmp_path):
    top, _, panel = report.Upload()._live().children
    button, path, _, hint = top.children
    assert "over 10 MB" in hint.value
    (tmp_path / "long day.txt").write_bytes(content := b"800\n820\n" * 600)
    path.value = f'"{tmp_path / "long day.txt"}"'
    assert "long day.txt" in panel.value
    assert "<iframe" in panel.value
    path.value = str(tmp_path / "mistyped.txt")
    assert "mistyped.txt" in panel.value
    assert "<iframe" not in panel.value
    sent = {"type": "", "size": len(content), "last_modified": datetime(2025, 1, 1)}
    button.value = [{"name": "small.txt", "content": memoryview(content), **sent}]
    assert "small.txt" in panel.value
