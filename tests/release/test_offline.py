"""Many people first meet the book where its data cannot be fetched."""


def test_make_book_succeeds_without_the_data_and_says_so(run, clone, tmp_path):
    nowhere = (f"STRESSKIT_{name}={tmp_path / 'empty'}" for name in ("DATA", "CACHE"))
    assert "Building without it" in run("env", *nowhere, "make", "book", cwd=clone)
    for source in clone.glob("notebooks/*/*.ipynb"):
        page = (clone / "_build/html" / source.relative_to(clone)).with_suffix(".html")
        noticed = "made without the recordings" in page.read_text(encoding="utf-8")
        assert noticed == ("book.notice(" in source.read_text(encoding="utf-8")), source.name
