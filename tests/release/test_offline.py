"""Many people first meet the book where its data cannot be fetched."""


def test_the_book_and_its_tests_succeed_without_the_data_and_say_so(run, clone, tmp_path):
    nowhere = ["CI=", *(f"STRESSKIT_{name}={tmp_path / 'empty'}" for name in ("DATA", "CACHE"))]
    assert "Building without it" in run("env", *nowhere, "make", "book", cwd=clone)
    for source in clone.glob("notebooks/*/*.ipynb"):
        page = (clone / "_build/html" / source.relative_to(clone)).with_suffix(".html")
        noticed = "made without the recordings" in page.read_text(encoding="utf-8")
        assert noticed == ("book.notice(" in source.read_text(encoding="utf-8")), source.name
    assert "needs public data" in run("env", *nowhere, "make", "test", cwd=clone)
