"""The SVM that cStress's authors released. It is a model, and holds nobody's recording."""

from stresskit.datasets._registry import Dataset, Paths, listed_files
from stresskit.errors import StresskitError
from stresskit.recording import Study


def _read(paths: Paths, channels: frozenset[str]) -> Study:
    raise StresskitError(
        "cstress-model is a trained model, and holds no recordings. "
        "Load it with stresskit.papers.cstress2015.ReleasedModel.load()."
    )


DATASET = Dataset(
    name="cstress-model",
    title="The cStress authors' trained SVM",
    licence="BSD 2-Clause",
    citation="MD2K Center of Excellence. cStressModelV5.json, in its stream processor.",
    homepage="https://github.com/MD2Korg/stream-processor",
    sources=(
        "https://raw.githubusercontent.com/MD2Korg/stream-processor/"
        "d164551ab430f8cfb8a28aa1cab34f426821f9e5/",
    ),
    channels=(),
    files=listed_files("cstress-model"),
    read=_read,
)
