import io
import re
import zlib

from fontTools import subset
from fontTools.ttLib import TTFont
from matplotlib import rc_context

from pipeline._report.plots.canvas import STYLE, finish, new_axes


def test_a_pdf_embeds_its_glyphs_without_the_tables_for_laying_them_out():
    before = subset.Options().drop_tables
    with rc_context(STYLE):
        axes = new_axes()
        axes.set_xlabel("Zü")
        pdf = finish(axes, "name", "caption").pdf
    (stream,) = re.findall(rb"/Length1 .*?stream\n(.*?)\nendstream", pdf, re.DOTALL)
    font = TTFont(io.BytesIO(zlib.decompress(stream)))
    assert {"Z", "udieresis"} <= set(font.getGlyphOrder())
    assert "GPOS" not in font
    assert subset.Options().drop_tables == before
