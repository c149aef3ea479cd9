import numpy as np
import pytest

from offizin.generator.compositor import compose
from offizin.generator.styles import load_style
from offizin.generator.typesetter import typeset

SHEET = r"""\begin{sheet}{300pt}{200pt}{20pt}{20pt}{260pt}{160pt}
<< type("FACE", 10) >>
BODY
\end{sheet}
"""


@pytest.fixture
def make_style(tmp_path):
    """A style folder whose small sheet holds `body`."""

    def make(body, face="old-standard", blackletter=0, name="own style"):
        folder = tmp_path / name
        folder.mkdir(exist_ok=True)
        settings = f'blackletter = {blackletter}\n[classes]\np = {{ type = "paragraph" }}\nq = {{}}\n'
        (folder / "style.toml").write_text(settings)
        (folder / "page.tex.j2").write_text(SHEET.replace("FACE", face).replace("BODY", body), "utf-8")
        return folder

    return make


@pytest.fixture
def proof_of(make_style):
    def proof(body, corpus=None, **options):
        copy = compose(load_style(make_style(body, **options)), np.random.default_rng(0), corpus)
        (result,) = typeset([copy], dpi=300)
        if isinstance(result, Exception):
            raise result
        return result

    return proof
